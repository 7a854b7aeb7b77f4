package io.ringcache.auxiliary.disk.log;

import io.ringcache.auxiliary.store.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Keeps a store on disk, as a log of its changes. A flush appends what changed; when that cannot
 * bring the log up to date, it writes the whole store to new segments and deletes the old ones.
 */
public final class SnapshotLog extends StoreLog {
  private static final int BATCH_BYTES = 64 << 10;
  private static final int SEGMENTS_PER_STORE = 16;
  private static final long MIN_SEGMENT_BYTES = 4 << 10;
  private static final long MAX_SEGMENT_BYTES = 256 << 20;

  /** A larger log is from a run with a disk tier or more memory, and would take long to compact. */
  private static final int MAX_LOG_TO_MEMORY = 3;

  private final LogWriter writer;
  private final Compactor compactor;
  private boolean closed;

  SnapshotLog(Disk disk, Store store) throws IOException {
    super(disk, store);
    long share = store.stats().maxBytes() / SEGMENTS_PER_STORE;
    long segmentBytes = Math.max(MIN_SEGMENT_BYTES, Math.min(MAX_SEGMENT_BYTES, share));
    writer =
        new LogWriter(disk, loaded.sizes(), segmentBytes, BATCH_BYTES, LogWriter.Observer.NONE);
    if (!loaded.whole() || writer.diskBytes() > MAX_LOG_TO_MEMORY * store.stats().maxBytes()) {
      // Removals are as good as missed, which makes the first flush a rewrite.
      changes.suspend();
    }
    compactor = new Compactor(disk, store, changes, writer, segmentBytes);
    publishStats();
  }

  /**
   * Loads the log in a directory into an empty store, and tracks the store's changes from then on.
   * It changes no file, so it works on a full disk.
   *
   * @throws IOException if a segment is unreadable, of a newer format, or not a segment at all
   */
  public static SnapshotLog open(Path directory, Store store) throws IOException {
    if (!Files.isDirectory(directory)) {
      Files.createDirectories(directory);
    }
    return new SnapshotLog(new DirectoryDisk(directory), store);
  }

  @Override
  public void flush() throws IOException {
    if (closed) {
      throw new IllegalStateException("the log is closed");
    }
    super.flush();
  }

  @Override
  public void close() {
    closed = true;
    changes.suspend();
    try {
      writer.close();
    } catch (IOException ignored) {
      // Every flush has synced what it wrote, so nothing is at stake.
    }
  }

  @Override
  void commitChanges() throws IOException {
    long writtenBefore = writer.writtenBytes();
    if (!changes.missedRemovals()) {
      changes.drainRemovals(writer);
      changes.drainDirty(writer);
    }
    // Asked again: a dirty entry that vanished unnoticed meanwhile would keep its older record.
    if (changes.missedRemovals()) {
      rewrite();
      return;
    }
    writer.commit();
    if (!compactor.step(writer.writtenBytes() - writtenBefore)) {
      rewrite();
    }
  }

  /** The old segments stay until the new ones are durable, so a crash meanwhile costs nothing. */
  private void rewrite() throws IOException {
    long first = writer.startSegment();
    changes.drainEverything(writer);
    writer.commitFrom(first);
  }

  @Override
  void emptyFiles() throws IOException {
    writer.abandon();
  }

  @Override
  void publishStats() {
    stats =
        new LogStats(
            writer.diskBytes(),
            writer.writtenBytes(),
            0,
            flushes,
            failures,
            compactor.compactions());
  }
}
