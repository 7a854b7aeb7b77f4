package io.ringcache.master.control.agreement;

import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.view.View;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.control.probing.Reachability;
import io.ringcache.master.control.probing.Roster;
import io.ringcache.master.control.probing.Timing;
import org.jspecify.annotations.Nullable;

/** What a master knows, in the parts that its decisions are made from. */
public record MembershipState(
    long incarnation,
    Address address,
    MembershipSettings settings,
    Timing timing,
    Clock clock,
    Voter voter,
    Roster roster,
    Quorum quorum,
    ViewRecovery recovery,
    ServingLease lease,
    Reachability reach) {

  public static MembershipState of(
      long incarnation, Address address, MembershipSettings settings, Clock clock, Voter voter) {
    Timing timing = Timing.of(settings);
    long nowMillis = clock.monotonicMillis();
    Roster roster = new Roster(settings.nodes(), timing, nowMillis);
    roster.setPeer(settings.peer(), nowMillis);
    Quorum quorum = new Quorum(address, roster);
    return new MembershipState(
        incarnation,
        address,
        settings,
        timing,
        clock,
        voter,
        roster,
        quorum,
        new ViewRecovery(voter, roster, quorum),
        new ServingLease(address, roster, quorum, settings, nowMillis),
        new Reachability(voter, roster, timing));
  }

  public long nowMillis() {
    return clock.monotonicMillis();
  }

  public long millisSince(long monotonicMillis) {
    return nowMillis() - monotonicMillis;
  }

  /** The view that this master has accepted, confirmed or not. */
  public @Nullable View view() {
    return voter.view();
  }

  /** Only the masters that a view lists may serve by it. */
  public boolean isListedIn(View view) {
    return view.masters().contains(address);
  }

  public boolean isQuorumWaived() {
    return lease.isQuorumWaived(nowMillis());
  }
}
