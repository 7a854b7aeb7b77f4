package io.ringcache.auxiliary.sync;

import static java.util.Objects.requireNonNull;

import io.ringcache.auxiliary.replica.Replica;
import io.ringcache.auxiliary.replica.StoreScan;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.probe.UseStats;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A node's background work, as its view calls for it. For each layout, in this order: catch up on
 * what the node lacks, save that to disk and report it, and drop what it no longer owns. From then
 * on it reaps and repairs. A new layout cancels what is under way, and its catch-up goes on from
 * where the last one was.
 *
 * <p>Nothing is dropped or copied for a view until a quorum is known to have accepted it, and the
 * masters have left the view that it overlaps: a request under it would end that one too soon.
 *
 * <p>One thread calls it, and runs its steps.
 */
public final class Maintenance {
  private static final int AFTER_A_FAULT_MILLIS = 1_000;
  private static final int REAP_MILLIS = 50;
  private static final int BUSY_REAP_ENTRIES = 256;
  private static final int REPAIR_MILLIS = 10_000;

  /** A round looks at every entry, so a large store rests longer, and its share of a core stays. */
  private static final int ENTRIES_PER_REPAIR_MILLI = 20;

  /** Told when the node holds all that a layout asks of it. */
  public interface Listener {
    /** Makes that durable, then runs {@code saved} on the maintenance thread. */
    void checkpoint(long layoutEpoch, Runnable saved);

    void synced(long layoutEpoch);
  }

  /** What maintenance needs from its process. */
  public record Dependencies(
      Links links, Scheduler scheduler, ClusterTime time, long bytesPerSecond) {}

  private final String id;
  private final Store store;
  private final Replica replica;
  private final Dependencies deps;
  private final Listener listener;
  private final Repair repair;
  private final CorruptValueRepair corruptValues;
  private final HotCopies hotCopies;
  private final AtomicLong copiedEntries = new AtomicLong();
  private final AtomicLong repairedEntries = new AtomicLong();
  private final Set<Long> brokenLinks = new HashSet<>();

  private @Nullable Placement placement;
  private @Nullable CatchUp catchUp;
  private long layoutEpoch;

  /** The epoch that this node asks the others under: the masters have gone over to it. */
  private long epochInUse;

  private boolean confirmed;
  private boolean warming;
  private boolean started;
  private boolean caughtUp;
  private List<Layout> rings = List.of();
  private boolean swept;
  private boolean repairing;
  private PacedTask task;
  private PacedTask repairTask;

  public Maintenance(
      String id, Store store, Replica replica, Dependencies deps, Listener listener) {
    this.id = id;
    this.store = store;
    this.replica = replica;
    this.deps = deps;
    this.listener = listener;
    this.repair =
        new Repair(
            store, replica.peers().gate(), deps.time(), id, repairedEntries::incrementAndGet);
    this.corruptValues =
        new CorruptValueRepair(id, store, deps, () -> placement, repairedEntries::incrementAndGet);
    this.hotCopies = new HotCopies(id, store, replica.peers(), deps);
    this.task = newTask();
    this.repairTask = newTask();
    deps.scheduler().after(HotCopies.TICK_MILLIS, this::tick);
    deps.scheduler().after(REAP_MILLIS, this::reap);
    deps.scheduler().after(REPAIR_MILLIS, this::repair);
  }

  /** Serves under a view in which this incarnation takes part. */
  public void follow(View view, boolean isConfirmed, long leaseMillis) {
    confirmed = isConfirmed;
    if (catchUp == null || placement == null || !placement.view().id().equals(view.id())) {
      open(new Placement(view, placement), leaseMillis);
    }
    startIfDue();
  }

  /** Stops serving and working, and keeps the data. */
  public void suspend() {
    replica.close();
    hotCopies.suspend();
    stopWork();
    catchUp = null;
  }

  /** A master has fallen silent, and may have left writes half done. */
  public void repairSoon(long silentMillis) {
    if (placement != null) {
      repair.oweRounds(placement.view(), silentMillis);
      repairIfOwed();
    }
  }

  /** Has a value that is damaged on disk fetched from another node. */
  public void repairValue(DiskStub damaged) {
    corruptValues.add(damaged);
  }

  public void linkChanged(long incarnation, boolean broken) {
    if (broken) {
      brokenLinks.add(incarnation);
    } else {
      brokenLinks.remove(incarnation);
    }
  }

  /** The nodes that hold the catch-up up, each with where its link should be. */
  public List<String> unreachableSources() {
    return catchUp == null || caughtUp
        ? List.of()
        : catchUp.sources().stream()
            .filter(node -> brokenLinks.contains(node.incarnation()))
            .map(node -> node.id() + " at " + new Address(node.address().host(), node.linkPort()))
            .toList();
  }

  public double progress() {
    return catchUp == null ? 0 : catchUp.progress();
  }

  /** Any thread may ask. */
  public long copiedEntries() {
    return copiedEntries.get();
  }

  /** Any thread may ask. */
  public long repairedEntries() {
    return repairedEntries.get();
  }

  /** Any thread may ask. */
  public long restoredEntries() {
    return hotCopies.restoredEntries();
  }

  public @Nullable UseStats useStats() {
    return hotCopies.stats();
  }

  private void open(Placement current, long leaseMillis) {
    View view = current.view();
    placement = current;
    hotCopies.follow(current);
    boolean wasWarming = warming;
    warming = requireNonNull(view.member(id)).warming();
    if (catchUp == null || view.layoutEpoch() != layoutEpoch) {
      stopWork();
      // Under a layout that it never saw, the node may have been left out of writes.
      boolean resumes = view.formerLayoutEpoch() == layoutEpoch && warming == wasWarming;
      // What it was sent while it warmed up must all be below the fence, and be checked.
      if (!resumes || !view.overlaps()) {
        replica.close();
      }
      layoutEpoch = view.layoutEpoch();
      List<Layout> layouts = List.of(view.serving(), view.target());
      // A ring that is added to the others takes no key away from this node.
      swept &= layouts.containsAll(rings);
      rings = layouts;
      catchUp =
          new CatchUp(
              store,
              replica,
              current,
              id,
              copiedEntries::incrementAndGet,
              resumes ? catchUp : null);
    }
    Runnable changedOver =
        () -> {
          if (placement != null && placement.view().id().equals(view.id())) {
            epochInUse = view.epoch();
            startIfDue();
          }
        };
    Predicate<Bytes> isReadFrom = key -> current.ownersOf(key).isReadFrom(id);
    if (view.overlaps()) {
      replica.open(
          view.epoch(),
          isReadFrom,
          catchUp::isUnverified,
          () -> deps.scheduler().after(0, changedOver));
      // If no master says sooner that it has gone over, its old lease has run out by then.
      deps.scheduler().after(leaseMillis, () -> replica.changeOverTo(view.epoch()));
    } else {
      replica.open(view.epoch(), isReadFrom, catchUp::isUnverified);
      epochInUse = view.epoch();
    }
  }

  private void startIfDue() {
    Placement current = placement;
    if (catchUp != null
        && current != null
        && confirmed
        && !started
        && epochInUse == current.view().epoch()) {
      started = true;
      CatchUp toRun = catchUp;
      task.unlessCancelled(() -> toRun.run(task, () -> afterCatchUp(current))).run();
    }
  }

  private void stopWork() {
    task.cancel();
    repairTask.cancel();
    task = newTask();
    started = false;
    repairing = false;
    caughtUp = false;
  }

  private void afterCatchUp(Placement current) {
    caughtUp = true;
    repairIfOwed();

    Runnable saved =
        () -> {
          listener.synced(layoutEpoch);
          if (!swept) {
            sweep(current, 0, () -> swept = true);
          }
        };
    listener.checkpoint(layoutEpoch, task.unlessCancelled(saved));
  }

  private void sweep(Placement current, long cursor, Runnable done) {
    Reply.Listing slice =
        StoreScan.list(store, cursor, listed -> !current.ownersOf(listed.key()).isWrittenTo(id));
    for (Reply.Listed listed : slice.keys()) {
      store.drop(listed.key(), listed.version());
    }
    task.thenRested(slice.cursor() == 0 ? done : () -> sweep(current, slice.cursor(), done));
  }

  private void tick() {
    deps.scheduler().after(HotCopies.TICK_MILLIS, this::tick);
    if (confirmed && placement != null && epochInUse == placement.view().epoch()) {
      hotCopies.tick();
    }
  }

  /** Waits for the catch-up, in which tombstones and expired entries must outrank old copies. */
  private void reap() {
    int freed = caughtUp ? store.reap(deps.time().nowMillis(), repair.needed()) : 0;
    deps.scheduler().after(freed >= BUSY_REAP_ENTRIES ? 1 : REAP_MILLIS, this::reap);
  }

  private void repair() {
    long pauseMillis = store.stats().entries() / ENTRIES_PER_REPAIR_MILLI;
    deps.scheduler().after(Math.max(REPAIR_MILLIS, pauseMillis), this::repair);
    if (repairing && !repairTask.isAdvancing()) {
      repair.abandonRound();
      repairing = false;
    }
    startRepair();
  }

  private void repairIfOwed() {
    if (repair.owesRounds()) {
      startRepair();
    }
  }

  private void startRepair() {
    if (caughtUp && placement != null && !repairing) {
      repairing = true;
      repairTask.cancel();
      repairTask = newTask();
      repair.run(
          repairTask,
          placement,
          () -> {
            repairing = false;
            repairIfOwed();
          });
    }
  }

  private PacedTask newTask() {

    return new PacedTask(deps, () -> epochInUse, store, this::tryAgainSoon);
  }

  /** A step that throws must not stall the catch-up for ever. It goes on from where it was. */
  private void tryAgainSoon() {
    stopWork();
    deps.scheduler().after(AFTER_A_FAULT_MILLIS, this::startIfDue);
  }
}
