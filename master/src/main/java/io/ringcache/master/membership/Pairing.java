package io.ringcache.master.membership;

import io.ringcache.common.settings.Address;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Contact.Heard;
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
final class Pairing {
  private static final int FAILURES_TO_LOOK_ELSEWHERE = 3;

  private final Situation at;
  private final Address self;
  private @Nullable Address caller;
  private long calledMillis;
  private long presentMillis;
  private List<Address> dismissed = List.of();

  Pairing(Situation at) {
    this.at = at;
    this.self = at.address();
  }

  void calledBy(Address from) {
    caller = from;
    calledMillis = at.nowMillis();
    if (at.roster().peer() == null) {
      pairWith(from);
    }
  }

  void step() {
    View view = at.voter().view();
    Contact<MasterStatus> peer = at.roster().peer();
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
      presentMillis = at.nowMillis();
    }
    if (at.settings().peer() == null
        && peer.failures() >= FAILURES_TO_LOOK_ELSEWHERE
        && isAlone(view)) {
      dismissed = listed;
      at.roster().dropPeer();
    }
  }

  /** Where the next probe of the other master goes. */
  Address addressOf(Contact<MasterStatus> peer) {
    View view = at.voter().view();
    if (peer.failures() < FAILURES_TO_LOOK_ELSEWHERE) {
      return peer.address();
    }
    List<Address> listed = view == null ? List.of() : othersIn(view);
    Set<Address> choices = new LinkedHashSet<>(listed);
    choices.add(Objects.requireNonNullElse(at.settings().peer(), peer.address()));
    if (caller != null
        && at.nowMillis() - calledMillis < at.timing().leaseMillis()
        && !isHeardByNodes(listed)) {
      choices.add(caller);
    }
    return List.copyOf(choices).get(peer.failures() % choices.size());
  }

  /** Those that the next view should list. */
  List<Address> masters() {
    Contact<MasterStatus> peer = at.roster().peer();
    View view = at.voter().view();
    // One that nobody has configured is forgotten, or a cluster could never go back to one master.
    long patienceMillis = Math.max(at.timing().replaceAfterMillis(), at.timing().patienceMillis());
    boolean gone =
        at.settings().peer() == null
            && peer != null
            && peer.failures() >= FAILURES_TO_LOOK_ELSEWHERE
            && at.nowMillis() - presentMillis >= patienceMillis;
    if (peer == null || (gone && view != null)) {
      return List.of(self);
    }
    Heard<MasterStatus> heard = peer.heard();
    if (heard == null && view != null && view.masters().size() == 2 && at.isListedIn(view)) {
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
    return at.isListedIn(view)
        ? at.voter().state().confirmed()
        : at.roster().anyNodeAnswers()
            && !isHeardByNodes(view.masters())
            && !at.reach().doesANodeHearAPrimary(at.timing());
  }

  private void pairWith(Address other) {
    at.roster().setPeer(other, at.nowMillis());
    presentMillis = at.nowMillis();
  }

  private List<Address> othersIn(View view) {
    List<Address> others = new ArrayList<>(view.masters());
    others.remove(self);
    return others;
  }

  private boolean isHeardByNodes(List<Address> masters) {
    return at.roster().nodes().stream()
        .map(Contact::current)
        .anyMatch(
            status ->
                status != null && !Collections.disjoint(status.vote().mastersHeard(), masters));
  }
}
