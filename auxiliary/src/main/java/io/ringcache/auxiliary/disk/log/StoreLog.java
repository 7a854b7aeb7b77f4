package io.ringcache.auxiliary.disk.log;

import io.ringcache.auxiliary.store.ChangeFeed;
import io.ringcache.auxiliary.store.Store;
import java.io.Closeable;
import java.io.IOException;

/**
 * Keeps a store on disk. It has no thread of its own. One thread at a time may call {@link #flush},
 * {@link #spill} and {@link #close}, and any thread the rest.
 */
public abstract sealed class StoreLog implements Closeable permits SnapshotLog, TierLog {
  interface DiskWork {
    void run() throws IOException;
  }

  final ChangeFeed changes;
  final Replay.Result loaded;
  boolean failing;
  long flushes;
  long failures;
  volatile LogStats stats = LogStats.NONE;

  StoreLog(Disk disk, Store store) throws IOException {
    changes = new ChangeFeed(store);
    loaded = new Replay(disk, store, changes).run();
  }

  /** False if the log had damage other than a torn tail, or was known to be incomplete. */
  public boolean loadedWhole() {
    return loaded.whole();
  }

  /**
   * Makes every change before this call durable, and compacts a step if that is due.
   *
   * @throws IOException if the disk fails. The log is then emptied, since it would grow ever more
   *     out of date, and the first flush that succeeds writes it anew.
   */
  public void flush() throws IOException {
    runOrGiveUp(
        () -> {
          if (failing) {
            emptyFiles();
          }
          commitChanges();
          failing = false;
          flushes++;
        });
  }

  /** Writes changes so that their memory can be used again. It fails as {@link #flush} does. */
  public void spill() throws IOException {}

  /** Whether so many removals are queued that a flush should come before its time. */
  public boolean wantsFlush() {
    return changes.isBacklogged();
  }

  public LogStats stats() {
    return stats;
  }

  /** Releases the open segment. It does not flush. */
  @Override
  public abstract void close();

  abstract void commitChanges() throws IOException;

  abstract void emptyFiles() throws IOException;

  abstract void publishStats();

  /** Runs after a failure, before the files are emptied. */
  void forgetFiles() {}

  final void runOrGiveUp(DiskWork work) throws IOException {
    try {
      work.run();
    } catch (IOException | RuntimeException | Error e) {
      failing = true;
      failures++;
      changes.suspend();
      forgetFiles();
      try {
        emptyFiles();
      } catch (IOException alsoFailed) {
        e.addSuppressed(alsoFailed);
      }
      throw e;
    } finally {
      publishStats();
    }
  }
}
