package io.ringcache.auxiliary.disk;

import static java.util.Objects.requireNonNull;

import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.auxiliary.disk.log.LogStats;
import io.ringcache.auxiliary.disk.log.SnapshotLog;
import io.ringcache.auxiliary.disk.log.StoreLog;
import io.ringcache.auxiliary.disk.tier.DiskTier;
import io.ringcache.auxiliary.disk.tier.TierSettings;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.probe.DiskStatus;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.StartupException;
import io.ringcache.common.thread.Priority;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Flushes the log on a thread of its own, and keeps the state files true to it. When the disk fails
 * the node goes on serving from memory, reports the problem, and tries again.
 */
final class DiskPersistence implements Persistence {
  private static final Logger log = LoggerFactory.getLogger(DiskPersistence.class);
  private static final long POLL_MILLIS = 100;
  private static final long CLOSE_TIMEOUT_MINUTES = 10;

  private final DataDirectory directory;
  private final StateFiles files;
  private final Saved saved;
  private final long intervalNanos;
  private final ScheduledExecutorService thread;
  private final @Nullable DiskTier tier;
  private final AtomicBoolean spillAsked = new AtomicBoolean();
  private volatile @Nullable StoreLog storeLog;
  private volatile @Nullable OrderFile order;
  private volatile String problem = "";
  private long flushedNanos;

  DiskPersistence(DiskSettings settings) {
    // Only with a disk tier do requests ever wait for the log.
    Priority priority = settings.tier() == null ? Priority.LOW : Priority.NORMAL;
    this.thread =
        new ScheduledThreadPoolExecutor(
            1,
            new DefaultThreadFactory("log", true, priority.level()),
            new ThreadPoolExecutor.DiscardPolicy());
    this.directory = DataDirectory.lock(settings.dataDir(), settings.id());
    this.files = new StateFiles(directory);
    this.intervalNanos = settings.snapshotInterval().toNanos();
    try {
      this.saved = files.load();
      TierSettings wanted = settings.tier();
      this.tier =
          wanted == null
              ? null
              : new DiskTier(
                  directory.path(), directory.bytesOf(wanted.capacity()), wanted, () -> problem);
    } catch (StartupException e) {
      unlock();
      throw e;
    }
  }

  @Override
  public Saved saved() {
    return saved;
  }

  @Override
  public Optional<DiskTier> tier() {
    return Optional.ofNullable(tier);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Flushing catches its own failures.
  public boolean load(Store store) {
    OrderFile saving = new OrderFile(directory.path(), store);
    saving.prepareLoad();
    StoreLog opened;
    try {
      opened =
          tier == null
              ? SnapshotLog.open(directory.path(), store)
              : tier.load(store, this::spillSoon);
    } catch (IOException e) {
      throw new StartupException("DATA_DIR: " + e.getMessage(), e);
    }
    boolean whole = opened.loadedWhole();
    if (!whole) {
      log.warn("The log in {} is incomplete; the other copies will be trusted", directory.path());
      files.disown();
    }
    saving.load();
    order = saving;
    storeLog = opened;
    flushedNanos = System.nanoTime();
    if (tier != null) {
      // Fitting the files to the quota can take long, and writers should not be let in to wait.
      flush();
    }
    long pollMillis = Math.max(1, Math.min(POLL_MILLIS, intervalNanos / 10_000_000));
    thread.scheduleWithFixedDelay(
        () -> flushIfDue(opened, pollMillis), pollMillis, pollMillis, TimeUnit.MILLISECONDS);
    return whole;
  }

  @Override
  public boolean save(Voter.State state) {
    try {
      files.save(state);
      return true;
    } catch (IOException e) {
      report(e);
      return !files.vouches();
    }
  }

  @Override
  public void checkpoint(long layoutEpoch, Runnable then) {
    files.setWantedEpoch(layoutEpoch);
    thread.execute(
        () -> {
          flush();
          then.run();
        });
  }

  @Override
  public void disown() {
    files.disown();
  }

  @Override
  public String problem() {
    return tier == null ? problem : tier.problem();
  }

  @Override
  public DiskStatus diskStatus() {
    return tier == null
        ? DiskStatus.withoutTier(problem)
        : new DiskStatus(stats().diskBytes(), tier.maxBytes(), tier.state());
  }

  @Override
  public LogStats stats() {
    StoreLog opened = storeLog;
    return opened == null ? LogStats.NONE : opened.stats();
  }

  @Override
  public void close() {
    thread.execute(this::flush);
    thread.shutdown();
    try {
      StoreLog opened = storeLog;
      if (thread.awaitTermination(CLOSE_TIMEOUT_MINUTES, TimeUnit.MINUTES) && opened != null) {
        opened.close();
        if (problem.isEmpty()) {
          files.noteCleanStop();
          requireNonNull(order).save();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    unlock();
  }

  private void flushIfDue(StoreLog opened, long pollMillis) {
    boolean due = System.nanoTime() - flushedNanos + pollMillis * 1_000_000 >= intervalNanos;
    if (due || (opened.wantsFlush() && problem.isEmpty())) {
      flush();
    }
    if (due && problem.isEmpty()) {
      requireNonNull(order).saveIfDue();
    }
  }

  private void flush() {
    StoreLog opened = storeLog;
    if (opened == null) {
      return;
    }
    flushedNanos = System.nanoTime();
    StateFiles.SyncMark syncMark = files.syncMark();
    try {
      opened.flush();
      files.vouch(syncMark);
      if (!problem.isEmpty()) {
        log.info("Saving to {} works again", directory.path());
        problem = "";
        if (tier != null) {
          spillSoon();
        }
      }
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      report(e);
    }
  }

  private void spillSoon() {
    if (problem.isEmpty() && !spillAsked.getAndSet(true)) {
      thread.execute(this::spill);
    }
  }

  private void spill() {
    spillAsked.set(false);
    try {
      requireNonNull(storeLog).spill();
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      report(e);
    }
  }

  private void report(Throwable failure) {
    files.withdraw();
    Optional.ofNullable(order).ifPresent(OrderFile::delete);
    String reason = DataDirectory.reasonOf(failure);
    if (!reason.equals(problem)) {
      log.error("Cannot save to {}: {}. Serving from memory only", directory.path(), reason);
    }
    problem = reason;
  }

  private void unlock() {
    try {
      directory.close();
    } catch (IOException e) {
      log.warn("Cannot release {}: {}", directory.path(), DataDirectory.reasonOf(e));
    }
  }
}
