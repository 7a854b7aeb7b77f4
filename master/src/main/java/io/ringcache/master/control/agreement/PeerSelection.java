package io.ringcache.master.control.agreement;

import io.ringcache.common.settings.Address;
import io.ringcache.common.view.View;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.ProbeTarget;
import io.ringcache.master.control.probing.ProbeTarget.Heard;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which other master this one pairs with. Safety does not rest on it: quorums and the right to
 * serve go by the masters that the view lists. This only decides whom to probe, and whom the next
 * view should list.
 *
 * <p>The other master is the one that is configured, or that the view lists, or that has probed
 * this one. While it does not answer, those addresses are tried in turn. A caller takes the place
 * of a listed master only when no node hears that one any more, so a third master stays out.
 */
public final class PeerSelection {
  private static final int FAILURES_TO_LOOK_ELSEWHERE = 3;

  private final MembershipState state;

  private @Nullable Address caller;
  private long calledMillis;
  private long presentMillis;
  private List<Address> dismissed = List.of();

  public PeerSelection(MembershipState state) {
    this.state = state;
  }

  public void calledBy(Address from) {
    caller = from;
    calledMillis = state.nowMillis();
    if (state.roster().peer() == null) {
      pairWith(from);
    }
  }

  public void step() {
    View view = state.view();
    ProbeTarget<MasterStatus> peer = state.roster().peer();
    if (view == null) {
      return;
    }
    List<Address> listed = state.quorum().othersAmong(view.masters());
    if (peer == null) {
      if (!listed.isEmpty() && !listed.equals(dismissed)) {
        pairWith(listed.get(0));
      }
      return;
    }
    if (peer.failures() < FAILURES_TO_LOOK_ELSEWHERE || isHeardByNodes(listed)) {
      presentMillis = state.nowMillis();
    }
    if (state.settings().peer() == null
        && peer.failures() >= FAILURES_TO_LOOK_ELSEWHERE
        && isAlone(view)) {
      dismissed = listed;
      state.roster().setPeer(null, state.nowMillis());
    }
  }

  /** Where the next probe of the other master goes. */
  public Address addressOf(ProbeTarget<MasterStatus> peer) {
    View view = state.view();
    if (peer.failures() < FAILURES_TO_LOOK_ELSEWHERE) {
      return peer.address();
    }
    List<Address> listed = view == null ? List.of() : state.quorum().othersAmong(view.masters());
    Set<Address> choices = new LinkedHashSet<>(listed);
    choices.add(Objects.requireNonNullElse(state.settings().peer(), peer.address()));
    if (caller != null
        && state.millisSince(calledMillis) < state.timing().leaseMillis()
        && !isHeardByNodes(listed)) {
      choices.add(caller);
    }
    return List.copyOf(choices).get(peer.failures() % choices.size());
  }

  /** Those that the next view should list. */
  public List<Address> masters() {
    ProbeTarget<MasterStatus> peer = state.roster().peer();
    View view = state.view();
    // One that nobody has configured is forgotten, or a cluster could never go back to one master.
    long patienceMillis =
        Math.max(state.timing().replaceAfterMillis(), state.timing().patienceMillis());
    boolean gone =
        state.settings().peer() == null
            && peer != null
            && peer.failures() >= FAILURES_TO_LOOK_ELSEWHERE
            && state.millisSince(presentMillis) >= patienceMillis;
    if (peer == null || (gone && view != null)) {
      return List.of(state.address());
    }
    Heard<MasterStatus> heard = peer.heard();
    if (heard == null && view != null && view.masters().size() == 2 && state.isListedIn(view)) {
      return view.masters();
    }
    return Stream.of(state.address(), heard == null ? peer.address() : heard.status().address())
        .sorted(Comparator.comparing(Address::toString))
        .toList();
  }

  /** Whether the view has no place for the silent peer, or it was this master at an old address. */
  private boolean isAlone(View view) {
    if (view.masters().size() > 1) {
      return false;
    }
    return state.isListedIn(view)
        ? state.voter().state().confirmed()
        : state.roster().anyNodeAnswers()
            && !isHeardByNodes(view.masters())
            && !state.reach().doesANodeHearAPrimary();
  }

  private void pairWith(Address other) {
    state.roster().setPeer(other, state.nowMillis());
    presentMillis = state.nowMillis();
  }

  private boolean isHeardByNodes(List<Address> masters) {
    return state
        .roster()
        .answers()
        .anyMatch(status -> !Collections.disjoint(status.vote().mastersHeard(), masters));
  }
}
