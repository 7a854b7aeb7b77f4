package io.ringcache.master.membership;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Stamp;
import io.ringcache.common.view.Standing;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Admission.Applicant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Makes the first view of a cluster, when nobody has one. It waits a little for nodes that have not
 * answered yet: if one of them has a view, there is a cluster to recover instead, with its data.
 */
final class Founding {
  private static final int INTERVALS_FOR_THE_REST = 3;
  private static final int INTERVALS_FOR_A_MAJORITY = 10;

  private final Situation at;
  private final Admission admission;
  private final RandomGenerator random;
  private long nobodyAnsweredMillis;
  private long notBeforeMillis;

  Founding(Situation at, Admission admission, RandomGenerator random) {
    this.at = at;
    this.admission = admission;
    this.random = random;
    this.nobodyAnsweredMillis = at.nowMillis();
  }

  /** There is a cluster already, though this master cannot hold its view. */
  void putOff() {
    notBeforeMillis = at.nowMillis() + at.timing().startMillis();
  }

  /** The first view, or null while it is too early. */
  @Nullable View firstView(List<Address> masters) {
    Map<String, Member> members = new TreeMap<>();
    for (Applicant applicant : admission.strangers()) {
      if (admission.isReady(applicant)) {
        members.putIfAbsent(
            applicant.status().id(),
            admission.enlist(applicant, Health.SYNCING, Standing.NEWCOMER));
      }
    }
    if (members.isEmpty() || at.nowMillis() < notBeforeMillis) {
      nobodyAnsweredMillis = at.nowMillis();
      return null;
    }
    if (at.nowMillis() - nobodyAnsweredMillis < at.timing().intervals(intervalsToWait())) {
      return null;
    }
    Layout layout =
        new Layout(
            members.values().stream().map(m -> new Layout.Site(m.id(), m.zone())).toList(),
            at.settings().replicationFactor(),
            at.settings().virtualNodes());
    Stamp stamp = new Stamp(random.nextLong(1, Long.MAX_VALUE), Election.TERM, at.boot());
    return View.founding(stamp, List.copyOf(members.values()), layout, masters);
  }

  private int intervalsToWait() {
    int seeds = at.roster().seeds().size();
    long ready =
        at.roster().seeds().stream()
            .map(at.roster()::statusAt)
            .filter(status -> status != null && status.phase() == NodeStatus.Phase.RUNNING)
            .count();
    if (seeds > 0 && ready == seeds) {
      return 0;
    }
    return seeds == 0 || 2 * ready > seeds ? INTERVALS_FOR_THE_REST : INTERVALS_FOR_A_MAJORITY;
  }
}
