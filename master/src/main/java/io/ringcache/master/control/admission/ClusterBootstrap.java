package io.ringcache.master.control.admission;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.SyncHistory;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.control.admission.NodeAdmission.Applicant;
import io.ringcache.master.control.agreement.Election;
import io.ringcache.master.control.agreement.MembershipState;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Makes the first view of a cluster, when nobody has one. It waits a little for nodes that have not
 * answered yet: if one of them has a view, there is a cluster to recover instead, with its data.
 */
public final class ClusterBootstrap {
  private static final int INTERVALS_FOR_THE_REST = 3;
  private static final int INTERVALS_FOR_A_MAJORITY = 10;

  private final MembershipState state;
  private final NodeAdmission admission;
  private final RandomGenerator random;
  private long nobodyAnsweredMillis;
  private long notBeforeMillis;

  public ClusterBootstrap(MembershipState state, NodeAdmission admission, RandomGenerator random) {
    this.state = state;
    this.admission = admission;
    this.random = random;
    this.nobodyAnsweredMillis = state.nowMillis();
  }

  /** There is a cluster already, though this master cannot hold its view. */
  public void postpone() {
    notBeforeMillis = state.nowMillis() + state.timing().startMillis();
  }

  /** The first view, or null while it is too early. */
  public @Nullable View firstView(List<Address> masters) {
    Map<String, Member> members = new TreeMap<>();
    for (Applicant applicant : admission.strangers()) {
      if (admission.isReady(applicant)) {
        members.putIfAbsent(
            applicant.status().id(), admission.enlist(applicant, SyncHistory.NEWCOMER));
      }
    }
    if (members.isEmpty() || state.nowMillis() < notBeforeMillis) {
      nobodyAnsweredMillis = state.nowMillis();
      return null;
    }
    if (state.millisSince(nobodyAnsweredMillis) < state.timing().intervals(intervalsToWait())) {
      return null;
    }
    Layout layout =
        new Layout(
            members.values().stream().map(m -> new Layout.Site(m.id(), m.zone())).toList(),
            state.settings().replicationFactor(),
            state.settings().virtualNodes());
    ViewId id = new ViewId(random.nextLong(1, Long.MAX_VALUE), Election.TERM, state.incarnation());
    return View.founding(id, List.copyOf(members.values()), layout, masters);
  }

  private int intervalsToWait() {
    int seeds = state.roster().seeds().size();
    long ready =
        state.roster().seeds().stream()
            .map(state.roster()::statusAt)
            .filter(status -> status != null && status.phase() == NodeStatus.Phase.RUNNING)
            .count();
    // So few nodes may all have lost their disks, while others that registered are yet to call.
    if (ready == seeds && seeds >= state.settings().replicationFactor()) {
      return 0;
    }
    return seeds == 0 || 2 * ready > seeds ? INTERVALS_FOR_THE_REST : INTERVALS_FOR_A_MAJORITY;
  }
}
