package io.ringcache.auxiliary.membership;

import io.ringcache.auxiliary.replica.Replica;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreStats;
import io.ringcache.auxiliary.sync.Maintenance;
import io.ringcache.common.probe.LastStop;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.NodeStatus.Phase;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.text.Printable;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.View;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A node's part in membership: it answers probes, votes, keeps the view, and tells maintenance what
 * to follow. It goes from loading to running to leaving; only {@link #erase} takes it back.
 *
 * <p>It has no thread or socket of its own. The maintenance thread calls it, except where noted.
 */
public final class NodeAgent implements Maintenance.Listener {
  private static final Logger log = LoggerFactory.getLogger(NodeAgent.class);
  private static final int TICK_MILLIS = 250;

  /** After an erase, so that several nodes can be erased before one refills from another. */
  private static final int ERASE_PAUSE_MILLIS = 2_000;

  /** What does not change while the node runs. */
  public record Identity(String id, String zone, IntSupplier linkPort, FeatureLevels levels) {}

  /** What the agent needs from its process. */
  public record Dependencies(
      Clock clock,
      RandomGenerator random,
      VoteStore votes,
      Announcer announcer,
      Consumer<View> onView) {}

  private final Identity identity;
  private final Store store;
  private final Dependencies deps;
  private final Scheduler scheduler;
  private final ClusterTime time;
  private final Replica replica;
  private final Maintenance maintenance;
  private final Readiness readiness;

  private volatile long incarnation;
  private Phase phase = Phase.LOADING;
  private Voter voter;
  private boolean logLoaded;
  private LastStop lastStop;
  private long epochAtStart;
  private long syncedEpoch;

  /** No entry here is from before a flush of this epoch or an earlier one. */
  private long flushedEpoch;

  private long leaseMillis = 2_500;
  private String objection = "";
  private boolean savedAhead;
  private @Nullable Runnable onReleased;

  public NodeAgent(
      Identity identity,
      Store store,
      VoteStore.Saved saved,
      Dependencies deps,
      Maintenance.Dependencies maintenanceDeps) {
    this.identity = identity;
    this.store = store;
    this.deps = deps;
    this.scheduler = maintenanceDeps.scheduler();
    this.time = maintenanceDeps.time();
    this.replica = new Replica(identity.id(), store, time);
    this.maintenance = new Maintenance(identity.id(), store, replica, maintenanceDeps, this);
    this.readiness = new Readiness(identity.id(), deps.clock());
    this.lastStop = saved.lastStop();
    this.syncedEpoch = saved.syncedEpoch();
    this.flushedEpoch = saved.syncedEpoch();
    this.voter = newIncarnation(saved.voter());
    scheduler.after(0, this::tick);
  }

  /** Any thread may ask. */
  public long incarnation() {
    return incarnation;
  }

  /** What keeps the node from being ready, if anything. */
  public Optional<String> whyNotReady() {
    return phase == Phase.RUNNING
        ? readiness.whyNotReady(voter.view(), incarnation, leaseMillis)
        : Optional.of(phase.name().toLowerCase(Locale.ROOT));
  }

  public Replica replica() {
    return replica;
  }

  public Maintenance maintenance() {
    return maintenance;
  }

  public @Nullable View view() {
    return voter.view();
  }

  /** The log is in the store; {@code whole} says whether all of it could be read. */
  public void loaded(boolean whole) {
    logLoaded = true;
    if (!whole) {
      disown();
    }
    if (phase == Phase.LOADING) {
      phase = Phase.RUNNING;
      readiness.start();
      follow(voter.state());
      deps.announcer().announce(voter.view());
    }
  }

  /** Why the sender must get no answer; empty if it may. */
  public String objectionTo(Probe probe) {
    return voter.objectionTo(probe);
  }

  /** Returns nothing if the probe asks for a vote that cannot be saved. */
  public Optional<NodeStatus> answer(Probe probe) {
    Optional<Voter.State> change = changeBy(probe);
    if (change.isPresent()) {
      if (!deps.votes().save(change.get())) {
        return Optional.empty();
      }
      takeSaved(probe, false);
    }
    View offered = probe.view();
    View held = voter.view();
    if (offered != null
        && held != null
        && offered.id().cluster() != held.id().cluster()
        && offered.enlists(incarnation)
        && identity.levels().include(offered.level())
        && !isClaimed()) {
      log.warn("Joining another cluster than the one on disk; the entries here will be replaced");
      maintenance.suspend();
      disown();
      voter.defectTo(offered);
    }
    leaseMillis = probe.leaseMillis();
    Probe.Advice advice = probe.advice();
    if (advice != null && advice.incarnation() == incarnation) {
      takeAdvice(advice);
    }
    Vote vote = voter.answer(probe);
    readiness.hear(probe, voter.view(), !objection.isEmpty());
    return Optional.of(status(vote));
  }

  /** The vote that answering the probe would leave, if it differs from the present one. */
  public Optional<Voter.State> changeBy(Probe probe) {
    Voter trial =
        new Voter(incarnation, identity.levels(), deps.clock(), time, voter.state(), unused -> {});
    trial.answer(probe);
    return Optional.of(trial.state()).filter(state -> !state.equals(voter.state()));
  }

  /**
   * Takes in a probe whose {@link #changeBy change} is on disk already.
   *
   * @param late whether the probe may have been answered without it, so the masters should ask
   *     again
   */
  public void takeSaved(Probe probe, boolean late) {
    savedAhead = true;
    try {
      voter.answer(probe);
    } finally {
      savedAhead = false;
    }
    if (late) {
      deps.announcer().announce(voter.view());
    }
  }

  /** Asks the primary to take the node out of service, and runs the task once it may stop. */
  public void leave(Runnable released) {
    phase = Phase.LEAVING;
    onReleased = released;
    deps.announcer().reset();
    deps.announcer().announce(voter.view());
    if (voter.view() == null || !voter.view().enlists(incarnation)) {
      release();
    }
  }

  /**
   * Empties the node, unless its log is still being loaded. To the cluster this is a restart with
   * nothing on disk.
   */
  public boolean erase() {
    if (!logLoaded) {
      return false;
    }
    maintenance.suspend();
    disown();
    store.clear();
    voter = newIncarnation(voter.state());
    if (phase == Phase.RUNNING) {
      phase = Phase.LOADING;
      scheduler.after(ERASE_PAUSE_MILLIS, () -> loaded(true));
    }
    deps.announcer().announce(voter.view());
    return true;
  }

  @Override
  public void checkpoint(long layoutEpoch, Runnable saved) {
    deps.votes().checkpoint(layoutEpoch, () -> scheduler.after(0, saved));
  }

  @Override
  public void synced(long layoutEpoch) {
    syncedEpoch = layoutEpoch;
    lastStop = LastStop.CLEAN;
    deps.announcer().announce(voter.view());
  }

  private Voter newIncarnation(Voter.State state) {
    incarnation = deps.random().nextLong(1, Long.MAX_VALUE);
    epochAtStart = state.view() == null ? 0 : state.view().epoch();
    return new Voter(incarnation, identity.levels(), deps.clock(), time, state, this::voterChanged);
  }

  private void voterChanged(Voter.State state) {
    // First on disk, so that no write is ever taken under a view that a restart would forget.
    if (!savedAhead) {
      deps.votes().save(state);
    }
    follow(state);
  }

  private void follow(Voter.State state) {
    View view = state.view();
    if (view != null) {
      deps.onView().accept(view);
    }
    if (view != null && view.enlists(incarnation) && (state.confirmed() || !isFlushDue(view))) {
      if (isFlushDue(view)) {
        maintenance.suspend();
        store.clear();
        flushedEpoch = view.flushEpoch();
      }
      maintenance.follow(view, state.confirmed(), leaseMillis);
      return;
    }
    maintenance.suspend();
    boolean removed =
        view != null && view.hasRemoved(identity.id()) && view.member(identity.id()) == null;
    if (removed && state.confirmed() && phase == Phase.RUNNING && store.stats().entries() > 0) {
      log.info("This node was removed from the cluster, and frees its entries");
      disown();
      store.clear();
    }
  }

  private boolean isFlushDue(View view) {
    return view.flushEpoch() > flushedEpoch;
  }

  private void takeAdvice(Probe.Advice advice) {
    time.setCorrection(advice.clockCorrectionMillis());
    if (!advice.objection().isEmpty() && !advice.objection().equals(objection)) {
      log.error("The primary keeps this node out: {}", Printable.of(advice.objection()));
    }
    objection = advice.objection();
    if (advice.mayStop()) {
      release();
    }
  }

  private void tick() {
    scheduler.after(TICK_MILLIS, this::tick);
    if (voter.forgetSilentMasters()) {
      maintenance.repairSoon(leaseMillis);
    }
    long silentMillis = voter.primarySilentMillis();
    if (silentMillis > leaseMillis || onReleased != null) {
      deps.announcer().announce(voter.view());
    }
    // Two leases are enough for the standby to take over. After that nobody will release us.
    if (silentMillis > 2 * leaseMillis || deps.announcer().reachesNoMaster(voter.view())) {
      release();
    }
  }

  private void release() {
    Runnable released = onReleased;
    onReleased = null;
    if (released != null) {
      released.run();
    }
  }

  private void disown() {
    syncedEpoch = 0;
    flushedEpoch = 0;
    deps.votes().disown();
  }

  private boolean isClaimed() {
    View view = voter.view();
    return view != null
        && view.member(identity.id()) != null
        && voter.primarySilentMillis() <= leaseMillis;
  }

  private NodeStatus status(Vote vote) {
    StoreStats stats = store.stats();
    return new NodeStatus(
        vote,
        identity.id(),
        identity.zone(),
        identity.linkPort().getAsInt(),
        store.maxValueBytes(),
        phase,
        isClaimed(),
        syncedEpoch,
        epochAtStart,
        store.highestVersion(),
        lastStop,
        new NodeStatus.NodeStats(
            stats.entries(),
            stats.usedBytes(),
            stats.maxBytes(),
            maintenance.progress(),
            maintenance.copiedEntries(),
            deps.votes().problem(),
            maintenance.unreachableSources(),
            replica.hits(),
            replica.misses(),
            deps.votes().diskStatus(),
            maintenance.useStats()));
  }
}
