package io.ringcache.auxiliary.disk.tier;

import static java.util.Objects.requireNonNull;

import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.auxiliary.disk.log.Disk;
import io.ringcache.auxiliary.disk.log.StoreLog;
import io.ringcache.auxiliary.disk.log.TierLog;
import io.ringcache.auxiliary.disk.log.ValueReader;
import io.ringcache.auxiliary.replica.Replica;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.LinkServer;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.probe.DiskStatus;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A node's disk tier: the way into this package. It joins the log, which holds the values, to the
 * requests that need them, and says how the disk is doing. Any thread may call it.
 */
public final class DiskTier {
  private static final int TICK_MILLIS = 100;
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(5);

  private final long maxBytes;
  private final DiskHealth health;
  private final Disk disk;
  private final ValueReader values;
  private final Supplier<String> logProblem;
  private final ScheduledExecutorService thread =
      new ScheduledThreadPoolExecutor(
          1, new DefaultThreadFactory("disk-wait", true), new ThreadPoolExecutor.DiscardPolicy());
  private volatile @Nullable TierDispatcher dispatcher;
  private volatile Consumer<DiskStub> onDamage = stub -> {};

  /** {@code logProblem} says why the log cannot be written, or is empty. */
  public DiskTier(
      Path directory, long maxBytes, TierSettings settings, Supplier<String> logProblem) {
    this.maxBytes = maxBytes;
    this.logProblem = logProblem;
    health = new DiskHealth(System::nanoTime, settings.latencyLimit(), settings.latencyWindow());
    disk = new WatchedDisk(settings.files().apply(Disk.in(directory)), health);
    values = new ValueReader(disk);
  }

  public long maxBytes() {
    return maxBytes;
  }

  /** Loads the log's keys. The task must get {@link StoreLog#spill} called, without blocking. */
  public StoreLog load(Store store, Runnable spillSoon) throws IOException {
    TierLog.Listener listener =
        new TierLog.Listener() {
          @Override
          public void batchWaits() {
            spillSoon.run();
          }

          @Override
          public void roomMade() {
            Optional.ofNullable(dispatcher).ifPresent(TierDispatcher::roomMade);
          }

          @Override
          public void damageFound(DiskStub stub) {
            onDamage.accept(stub);
          }
        };
    return new TierLog(disk, store, values, listener);
  }

  /** Starts the threads that {@link #respond} needs. The consumer is told of damaged values. */
  @SuppressWarnings("FutureReturnValueIgnored") // The dispatcher catches its own failures.
  public void serve(Replica replica, Store store, Consumer<DiskStub> repair) {
    onDamage = repair;
    TierDispatcher started =
        new TierDispatcher(replica, store, values, repair, System::nanoTime, thread);
    dispatcher = started;
    Runnable tick =
        () -> {
          store.setDiskWorks(problem().isEmpty());
          started.tick();
        };
    thread.scheduleWithFixedDelay(tick, TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Never blocks. Returns null if the answer will go to the caller later. */
  public @Nullable Reply respond(long epoch, Request request, LinkServer.Caller caller, int id) {
    return requireNonNull(dispatcher).respond(epoch, request, caller, id);
  }

  public boolean hasWaitingWrites() {
    return requireNonNull(dispatcher).hasWaitingWrites();
  }

  /** Reads a key on the calling thread, wherever its value is; null if it is absent or damaged. */
  public @Nullable Entry read(Store store, Bytes key) {
    for (DiskStub failed = null; ; ) {
      Found found = store.peek(key, Entry.MAX_VALUE_BYTES);
      if (found == null || found.hasValue()) {
        return found == null ? null : found.entry();
      }
      DiskStub stub = store.stubOf(key);
      Entry entry = stub == null ? null : values.read(stub);
      if (entry != null || (stub != null && stub.equals(failed))) {
        return entry;
      }
      failed = stub;
    }
  }

  /** How the disk has failed; empty if it has not. */
  public String problem() {
    String problem = logProblem.get();
    return problem.isEmpty() ? health.failure() : problem;
  }

  /** One of the states of {@link DiskStatus}. */
  public String state() {
    if (!problem().isEmpty()) {
      return DiskStatus.FAILED;
    }
    return health.isSlow() ? DiskStatus.SLOW : DiskStatus.OK;
  }

  /** The queues of requests, as of now. */
  public IoStats ioStats() {
    TierDispatcher it = requireNonNull(dispatcher);
    return new IoStats(it.waiting(), it.heldWrites(), it.refusals(), values.damagedReads());
  }

  /** Returns once no request that waited can change the store any more. */
  public void stopServing() {
    Optional.ofNullable(dispatcher).ifPresent(TierDispatcher::close);
    Loops.drain(thread, STOP_TIMEOUT);
  }

  /**
   * The requests that need the disk.
   *
   * @param waiting those that wait now; the rest count from the start of the process
   */
  public record IoStats(int waiting, long heldWrites, long refusals, long damagedReads) {}
}
