package io.ringcache.auxiliary.sync;

import static java.util.Objects.requireNonNull;

import io.ringcache.auxiliary.replica.Replica;
import io.ringcache.auxiliary.replica.StoreScan;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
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
 * A node's background work, as its view calls for it. For each layout, in this order: mirror what
 * the node is behind on, save that to disk and report it, and drop what it no longer owns. From
 * then on it reaps and repairs. A new layout cancels what is under way, and its mirror goes on from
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
    /** Makes that durable, then runs {@code saved} on the upkeep thread. */
    void checkpoint(long layoutEpoch, Runnable saved);

    void synced(long layoutEpoch);
  }

  /** What upkeep needs from its process. */
  public record Dependencies(
      Links links, Scheduler scheduler, ClusterTime time, long bytesPerSecond) {}

  private final String id;
  private final Store store;
  private final Replica replica;
  private final Dependencies means;
  private final Listener listener;
  private final Repair repair;
  private final CorruptValueRepair corruptValues;
  private final AtomicLong copiedEntries = new AtomicLong();
  private final AtomicLong mendedEntries = new AtomicLong();
  private final Set<Long> brokenLinks = new HashSet<>();

  private @Nullable Placement placement;
  private @Nullable CatchUp catchUp;
  private long layoutEpoch;

  /** The epoch that this node asks the others under: the masters have gone over to it. */
  private long epochInUse;

  private boolean confirmed;
  private boolean warming;
  private boolean started;
  private boolean mirrored;
  private List<Layout> rings = List.of();
  private boolean swept;
  private boolean repairing;
  private PacedTask task;
  private PacedTask repairTask;

  public Maintenance(
      String id, Store store, Replica replica, Dependencies means, Listener listener) {
    this.id = id;
    this.store = store;
    this.replica = replica;
    this.means = means;
    this.listener = listener;
    this.repair = new Repair(store, means.time(), id, mendedEntries::incrementAndGet);
    this.corruptValues =
        new CorruptValueRepair(id, store, means, () -> placement, mendedEntries::incrementAndGet);
    this.task = newErrand();
    this.repairTask = newErrand();
    means.scheduler().after(REAP_MILLIS, this::reap);
    means.scheduler().after(REPAIR_MILLIS, this::repair);
  }

  /** Serves under a view that enlists this run of the node. */
  public void follow(View view, boolean isConfirmed, long leaseMillis) {
    confirmed = isConfirmed;
    if (catchUp == null || placement == null || !placement.view().id().equals(view.id())) {
      open(new Placement(view, placement), leaseMillis);
    }
    startIfDue();
  }

  /** Stops serving and working, and keeps the data. */
  public void standDown() {
    replica.close();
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
  public void mend(DiskStub damaged) {
    corruptValues.add(damaged);
  }

  public void linkChanged(long incarnation, boolean broken) {
    if (broken) {
      brokenLinks.add(incarnation);
    } else {
      brokenLinks.remove(incarnation);
    }
  }

  /** The nodes that hold the mirror up, each with where its link should be. */
  public List<String> unreachableSources() {
    return catchUp == null || mirrored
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
  public long mendedEntries() {
    return mendedEntries.get();
  }

  private void open(Placement laidOut, long leaseMillis) {
    View view = laidOut.view();
    placement = laidOut;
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
              laidOut,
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
    Predicate<Bytes> isReadFrom = key -> laidOut.ownersOf(key).isReadFrom(id);
    if (view.overlaps()) {
      replica.open(
          view.epoch(),
          isReadFrom,
          catchUp::isUnverified,
          () -> means.scheduler().after(0, changedOver));
      // If no master says sooner that it has gone over, its old lease has run out by then.
      means.scheduler().after(leaseMillis, () -> replica.changeOverTo(view.epoch()));
    } else {
      replica.open(view.epoch(), isReadFrom, catchUp::isUnverified);
      epochInUse = view.epoch();
    }
  }

  private void startIfDue() {
    Placement laidOut = placement;
    if (catchUp != null
        && laidOut != null
        && confirmed
        && !started
        && epochInUse == laidOut.view().epoch()) {
      started = true;
      CatchUp toRun = catchUp;
      task.unlessCancelled(() -> toRun.run(task, () -> afterMirror(laidOut))).run();
    }
  }

  private void stopWork() {
    task.cancel();
    repairTask.cancel();
    task = newErrand();
    started = false;
    repairing = false;
    mirrored = false;
  }

  private void afterMirror(Placement laidOut) {
    mirrored = true;
    repairIfOwed();

    Runnable saved =
        () -> {
          listener.synced(layoutEpoch);
          if (!swept) {
            sweep(laidOut, 0, () -> swept = true);
          }
        };
    listener.checkpoint(layoutEpoch, task.unlessCancelled(saved));
  }

  private void sweep(Placement laidOut, long cursor, Runnable done) {
    Reply.Listing slice =
        StoreScan.list(store, cursor, listed -> !laidOut.ownersOf(listed.key()).isWrittenTo(id));
    for (Reply.Listed listed : slice.keys()) {
      store.drop(listed.key(), listed.version());
    }
    task.thenRested(slice.cursor() == 0 ? done : () -> sweep(laidOut, slice.cursor(), done));
  }

  /** Waits for the mirror, which relies on tombstones and expired entries to outrank old copies. */
  private void reap() {
    int freed = mirrored ? store.reap(means.time().nowMillis(), repair::needs) : 0;
    means.scheduler().after(freed >= BUSY_REAP_ENTRIES ? 1 : REAP_MILLIS, this::reap);
  }

  private void repair() {
    long pauseMillis = store.stats().entries() / ENTRIES_PER_REPAIR_MILLI;
    means.scheduler().after(Math.max(REPAIR_MILLIS, pauseMillis), this::repair);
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
    if (mirrored && placement != null && !repairing) {
      repairing = true;
      repairTask.cancel();
      repairTask = newErrand();
      repair.run(
          repairTask,
          placement,
          () -> {
            repairing = false;
            repairIfOwed();
          });
    }
  }

  private PacedTask newErrand() {

    return new PacedTask(
        means.links(),
        means.scheduler(),
        () -> epochInUse,
        means.bytesPerSecond(),
        store,
        this::tryAgainSoon);
  }

  /**
   * A step that throws must not leave the node catching up for ever. The mirror keeps its place.
   */
  private void tryAgainSoon() {
    stopWork();
    means.scheduler().after(AFTER_A_FAULT_MILLIS, this::startIfDue);
  }
}
