package io.ringcache.master.control.agreement;

import io.ringcache.common.settings.Address;
import io.ringcache.common.view.View;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.ProbeTarget;
import io.ringcache.master.control.probing.ProbeTarget.Heard;
import java.util.ArrayList;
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
  private final Address self;
  private @Nullable Address caller;
  private long calledMillis;
  private long presentMillis;
  private List<Address> dismissed = List.of();

  public PeerSelection(MembershipState state) {
    this.state = state;
    this.self = state.address();
  }

  public void calledBy(Address from) {
    caller = from;
    calledMillis = state.nowMillis();
    if (state.roster().peer() == null) {
      pairWith(from);
    }
  }

  public void step() {
    View view = state.voter().view();
    ProbeTarget<MasterStatus> peer = state.roster().peer();
    if (view == null) {
      return;
    }
    List<Address> listed = othersIn(view);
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
      state.roster().dropPeer();
    }
  }

  /** Where the next probe of the other master goes. */
  public Address addressOf(ProbeTarget<MasterStatus> peer) {
    View view = state.voter().view();
    if (peer.failures() < FAILURES_TO_LOOK_ELSEWHERE) {
      return peer.address();
    }
    List<Address> listed = view == null ? List.of() : othersIn(view);
    Set<Address> choices = new LinkedHashSet<>(listed);
    choices.add(Objects.requireNonNullElse(state.settings().peer(), peer.address()));
    if (caller != null
        && state.nowMillis() - calledMillis < state.timing().leaseMillis()
        && !isHeardByNodes(listed)) {
      choices.add(caller);
    }
    return List.copyOf(choices).get(peer.failures() % choices.size());
  }

  /** Those that the next view should list. */
  public List<Address> masters() {
    ProbeTarget<MasterStatus> peer = state.roster().peer();
    View view = state.voter().view();
    // One that nobody has configured is forgotten, or a cluster could never go back to one master.
    long patienceMillis =
        Math.max(state.timing().replaceAfterMillis(), state.timing().patienceMillis());
    boolean gone =
        state.settings().peer() == null
            && peer != null
            && peer.failures() >= FAILURES_TO_LOOK_ELSEWHERE
            && state.nowMillis() - presentMillis >= patienceMillis;
    if (peer == null || (gone && view != null)) {
      return List.of(self);
    }
    Heard<MasterStatus> heard = peer.heard();
    if (heard == null && view != null && view.masters().size() == 2 && state.isListedIn(view)) {
      return view.masters();
    }
    return Stream.of(self, heard == null ? peer.address() : heard.status().address())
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
            && !state.reach().doesANodeHearAPrimary(state.timing());
  }

  private void pairWith(Address other) {
    state.roster().setPeer(other, state.nowMillis());
    presentMillis = state.nowMillis();
  }

  private List<Address> othersIn(View view) {
    List<Address> others = new ArrayList<>(view.masters());
    others.remove(self);
    return others;
  }

  private boolean isHeardByNodes(List<Address> masters) {
    return state.roster().nodes().stream()
        .map(ProbeTarget::current)
        .anyMatch(
            status ->
                status != null && !Collections.disjoint(status.vote().mastersHeard(), masters));
  }
}
