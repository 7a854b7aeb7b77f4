package io.ringcache.auxiliary.disk.log;

import io.ringcache.auxiliary.disk.log.LogRecord.Stored;
import io.ringcache.auxiliary.disk.log.SegmentReader.Ending;
import io.ringcache.auxiliary.store.ChangeFeed;
import io.ringcache.auxiliary.store.Store;
import java.io.IOException;

/**
 * Keeps the log near the size of the data, by appending what still counts in the oldest segment and
 * then deleting it. Only the oldest ever goes, so no record outlives one that overrode it, and a
 * removal never needs copying.
 */
final class Compactor {
  private static final int MAX_LOG_TO_DATA = 2;
  private static final long MAX_GRACE_BYTES = 1 << 20;

  /** At the size limit half of the log is garbage, so reading twice the new bytes would keep up. */
  private static final int READ_PER_WRITTEN_BYTE = 4;

  private final Disk disk;
  private final Store store;
  private final ChangeFeed feed;
  private final LogWriter writer;
  private final long graceBytes;
  private final RecordCodec codec = new RecordCodec();
  private long compactions;

  Compactor(Disk disk, Store store, ChangeFeed feed, LogWriter writer, long segmentBytes) {
    this.disk = disk;
    this.store = store;
    this.feed = feed;
    this.writer = writer;
    graceBytes = Math.min(segmentBytes, MAX_GRACE_BYTES);
  }

  /**
   * Compacts while the log is too large: one segment, or more to keep up with the bytes just added.
   * Returns false if it met damage, which only a rewrite can repair.
   */
  boolean step(long addedBytes) throws IOException {
    long last = writer.newest();
    long budget = addedBytes * READ_PER_WRITTEN_BYTE;
    while (budget >= 0 && writer.oldest() <= last && isDue()) {
      budget -= writer.bytesIn(writer.oldest());
      if (!compactOldest()) {
        return false;
      }
    }
    return true;
  }

  long compactions() {
    return compactions;
  }

  /** A record is no larger than its entry in memory, so a compacted log is never due. */
  private boolean isDue() {
    return writer.diskBytes() > MAX_LOG_TO_DATA * store.stats().usedBytes() + graceBytes;
  }

  private boolean compactOldest() throws IOException {
    long segment = writer.oldest();
    if (segment == writer.newest()) {
      writer.startSegment();
    }
    try (SegmentReader reader = new SegmentReader(disk, segment, codec)) {
      for (LogRecord record = reader.next(); record != null; record = reader.next()) {
        if (record instanceof Stored stored) {
          feed.moveOutOf(segment, stored.entry().key(), writer);
        }
      }
      if (reader.ending() != Ending.CLEAN || reader.soundBytes() != writer.bytesIn(segment)) {
        return false;
      }
    }
    feed.drainRemovals(writer);
    writer.commitFrom(segment + 1);
    compactions++;
    return true;
  }
}
