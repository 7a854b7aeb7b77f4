package io.ringcache.master.membership;

import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.view.View;

/** What a master knows, in the parts that its decisions are made from. */
record Situation(
    long boot,
    Address address,
    MembershipSettings settings,
    Timing timing,
    Clock clock,
    Voter voter,
    Roster roster,
    Quorum quorum,
    Recovery recovery,
    Lease lease,
    Reach reach) {

  static Situation of(
      long boot, Address address, MembershipSettings settings, Clock clock, Voter voter) {
    Timing timing = Timing.of(settings);
    long nowMillis = clock.monotonicMillis();
    Roster roster = new Roster(settings.nodes(), timing, nowMillis);
    if (settings.peer() != null) {
      roster.setPeer(settings.peer(), nowMillis);
    }
    Quorum quorum = new Quorum(address, roster);
    return new Situation(
        boot,
        address,
        settings,
        timing,
        clock,
        voter,
        roster,
        quorum,
        new Recovery(voter, roster, quorum),
        new Lease(boot, address, roster, quorum, settings, nowMillis),
        new Reach(voter, roster));
  }

  long nowMillis() {
    return clock.monotonicMillis();
  }

  /** Only the masters that a view lists may serve by it. */
  boolean isListedIn(View view) {
    return view.masters().contains(address);
  }

  boolean isQuorumWaived() {
    return lease.isQuorumWaived(nowMillis());
  }
}
