package io.ringcache.common.probe;

import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The part that every node and master plays in agreeing on views: an acceptor, in the terms of
 * Paxos, whose ballots are epochs. It also remembers which leases its answers have backed.
 *
 * <p>One thread calls it.
 */
public final class Voter {
  /** The silence reported when no primary was ever heard. */
  private static final long FOREVER_MILLIS = Long.MAX_VALUE / 4;

  /** What a voter must not forget. Nodes keep it on disk; masters relearn it when they start. */
  public record State(@Nullable View view, boolean confirmed, long promised, long promisedTo) {
    public static final State BLANK = new State(null, false, 0, 0);
  }

  private record BackedLease(long master, long epoch) {}

  private record HeardMaster(Address address, long untilMillis) {}

  private final long incarnation;
  private final FeatureLevels levels;
  private final Clock clock;
  private final ClusterTime time;
  private final Consumer<State> onChange;
  private final long startMillis;
  private final Map<BackedLease, Long> leaseEndMillis = new LinkedHashMap<>();
  private final Map<Long, HeardMaster> callers = new LinkedHashMap<>();
  private State state;
  private long primaryHeardMillis = -FOREVER_MILLIS;

  /** {@code onChange} runs before any answer that shows the change. */
  public Voter(
      long incarnation,
      FeatureLevels levels,
      Clock clock,
      ClusterTime time,
      State state,
      Consumer<State> onChange) {
    this.incarnation = incarnation;
    this.levels = levels;
    this.clock = clock;
    this.time = time;
    this.state = state;
    this.onChange = onChange;
    this.startMillis = clock.monotonicMillis();
  }

  public State state() {
    return state;
  }

  public @Nullable View view() {
    return state.view();
  }

  public long primarySilentMillis() {
    return clock.monotonicMillis() - primaryHeardMillis;
  }

  public FeatureLevels levels() {
    return levels;
  }

  /** Why the sender must get no answer, with which it could found a new cluster; or empty. */
  public String objectionTo(Probe probe) {
    return probe.levels().objectionTo(state.view(), "the master at " + probe.from());
  }

  /** Forgets the masters that have fallen silent, and returns whether there were any. */
  public boolean forgetSilentMasters() {
    long nowMillis = clock.monotonicMillis();
    return callers.values().removeIf(caller -> caller.untilMillis() <= nowMillis);
  }

  public Vote answer(Probe probe) {
    callers.put(
        probe.master(),
        new HeardMaster(probe.from(), clock.monotonicMillis() + probe.leaseMillis()));
    if (probe.view() != null) {
      offer(probe.view(), probe.confirmed());
    }
    View view = state.view();
    ViewId theirs = probe.holds();
    if (view != null && (theirs == null || theirs.cluster() == view.id().cluster())) {
      backLease(probe, view.epoch());
      if (theirs != null) {
        hear(probe, theirs);
      }
    }
    return voteFor(theirs);
  }

  /** The vote as it stands, for a master that holds the given view. */
  public Vote voteFor(@Nullable ViewId theirs) {
    View view = state.view();
    long nowMillis = clock.monotonicMillis();
    List<Vote.OldLease> oldLeases = new ArrayList<>();
    leaseEndMillis.forEach(
        (lease, endMillis) -> {
          if (view != null && lease.epoch() < view.epoch() && endMillis > nowMillis) {
            oldLeases.add(new Vote.OldLease(lease.master(), endMillis - nowMillis));
          }
        });
    List<Address> mastersHeard = new ArrayList<>(callers.size());
    for (HeardMaster caller : callers.values()) {
      if (caller.untilMillis() > nowMillis) {
        mastersHeard.add(caller.address());
      }
    }
    boolean news =
        view != null
            && (theirs == null
                || theirs.cluster() != view.id().cluster()
                || theirs.epoch() < view.epoch());
    return new Vote(
        incarnation,
        view == null ? null : view.id(),
        state.confirmed(),
        news ? view : null,
        state.promised(),
        state.promisedTo(),
        primarySilentMillis(),
        nowMillis - startMillis,
        oldLeases,
        time.read(),
        levels,
        mastersHeard);
  }

  /** Accepts a later view of the same cluster, unless a promise or its level forbids it. */
  public void offer(View offered, boolean confirmed) {
    View held = state.view();
    if (!levels.include(offered.level())) {
      return;
    }
    if (held != null
        && (held.id().cluster() != offered.id().cluster() || held.epoch() >= offered.epoch())) {
      return;
    }
    // Every later ballot builds on a confirmed view, and a candidate builds on whatever it holds.
    if (offered.epoch() >= state.promised() || confirmed || state.promisedTo() == incarnation) {
      change(new State(offered, confirmed, state.promised(), state.promisedTo()));
    }
  }

  /** Leaves the present cluster, and its promises, for the one that the view belongs to. */
  public void defectTo(View view) {
    leaseEndMillis.clear();
    change(new State(view, false, 0, 0));
  }

  /** Notes that a quorum has accepted the view, if it is the one held. */
  public void confirm(ViewId id) {
    View view = state.view();
    if (view != null && view.id().equals(id) && !state.confirmed()) {
      change(new State(view, true, state.promised(), state.promisedTo()));
    }
  }

  /** Grants the ballot if it is the highest so far. */
  public void promise(long ballot, long master) {
    View view = state.view();
    if (ballot > state.promised() && (view == null || ballot > view.epoch())) {
      change(new State(view, state.confirmed(), ballot, master));
    }
  }

  private void hear(Probe probe, ViewId theirs) {
    if (probe.confirmed()) {
      confirm(theirs);
    }
    if (probe.primary()) {
      primaryHeardMillis = clock.monotonicMillis();
    }
    promise(probe.ballot(), probe.master());
  }

  private void backLease(Probe probe, long epoch) {
    long nowMillis = clock.monotonicMillis();
    long theirEpoch = probe.holds() == null ? 0 : probe.holds().epoch();
    // A master that holds this very view reads only from its readers, whichever lease it goes by.
    if (theirEpoch >= epoch) {
      leaseEndMillis.keySet().removeIf(l -> l.master() == probe.master() && l.epoch() < epoch);
    }
    leaseEndMillis.values().removeIf(endMillis -> endMillis <= nowMillis);
    leaseEndMillis.put(new BackedLease(probe.master(), epoch), nowMillis + probe.leaseMillis());
  }

  private void change(State next) {
    assert next.promised() == 0 || next.promised() >= state.promised() : "a promise is taken back";
    state = next;
    onChange.accept(next);
  }
}
