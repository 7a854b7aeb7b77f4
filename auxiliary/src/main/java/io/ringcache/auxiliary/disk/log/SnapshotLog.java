package io.ringcache.auxiliary.disk.log;

import io.ringcache.auxiliary.store.ChangeFeed;
import io.ringcache.auxiliary.store.Store;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Keeps a store on disk, as a log of its changes. A flush appends what changed; when that cannot
 * bring the log up to date, it writes the whole store to new segments and deletes the old ones.
 */
public final class SnapshotLog implements StoreLog {
  private static final int BATCH_BYTES = 64 << 10;
  private static final int SEGMENTS_PER_STORE = 16;
  private static final long MIN_SEGMENT_BYTES = 4 << 10;
  private static final long MAX_SEGMENT_BYTES = 256 << 20;

  /** A larger log is from a run with a disk tier or more memory, and would take long to compact. */
  private static final int MAX_LOG_TO_MEMORY = 3;

  private final ChangeFeed feed;
  private final LogWriter writer;
  private final Compactor compactor;
  private final boolean loadedWhole;
  private boolean failing;
  private boolean closed;
  private long flushes;
  private long failures;
  private volatile LogStats stats;

  SnapshotLog(Disk disk, Store store) throws IOException {
    feed = new ChangeFeed(store);
    Replay.Result loaded = new Replay(disk, store, feed).run();
    loadedWhole = loaded.whole();
    long share = store.stats().maxBytes() / SEGMENTS_PER_STORE;
    long segmentBytes = Math.max(MIN_SEGMENT_BYTES, Math.min(MAX_SEGMENT_BYTES, share));
    writer =
        new LogWriter(disk, loaded.sizes(), segmentBytes, BATCH_BYTES, LogWriter.Observer.NONE);
    if (!loadedWhole || writer.diskBytes() > MAX_LOG_TO_MEMORY * store.stats().maxBytes()) {
      // Removals are as good as missed, which makes the first flush a rewrite.
      feed.suspend();
    }
    compactor = new Compactor(disk, store, feed, writer, segmentBytes);
    stats = new LogStats(writer.diskBytes(), 0, 0, 0, 0, 0);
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
  public boolean loadedWhole() {
    return loadedWhole;
  }

  @Override
  public void flush() throws IOException {
    if (closed) {
      throw new IllegalStateException("the journal is closed");
    }
    try {
      if (failing) {
        writer.abandon();
      }
      writeChanges();
      failing = false;
      flushes++;
    } catch (IOException | RuntimeException | Error e) {
      giveUp(e);
      throw e;
    } finally {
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

  @Override
  public boolean wantsFlush() {
    return feed.isBacklogged();
  }

  @Override
  public LogStats stats() {
    return stats;
  }

  @Override
  public void close() {
    closed = true;
    feed.suspend();
    try {
      writer.close();
    } catch (IOException ignored) {
      // Every flush has synced what it wrote, so nothing is at stake.
    }
  }

  private void writeChanges() throws IOException {
    long writtenBefore = writer.writtenBytes();
    if (!feed.missedRemovals()) {
      feed.drainRemovals(writer);
      feed.drainDirty(writer);
    }
    // Asked again: a dirty entry that vanished unnoticed meanwhile would keep its older record.
    if (feed.missedRemovals()) {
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
    feed.drainEverything(writer);
    writer.commitFrom(first);
  }

  private void giveUp(Throwable cause) {
    failing = true;
    failures++;
    feed.suspend();
    try {
      writer.abandon();
    } catch (IOException alsoFailed) {
      cause.addSuppressed(alsoFailed);
    }
  }
}
