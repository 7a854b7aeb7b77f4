package io.ringcache.auxiliary.disk.log;

import io.ringcache.auxiliary.disk.log.LogRecord.Located;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.TierFeed;
import io.ringcache.auxiliary.store.TierFeed.RecordStatus;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntPredicate;

/**
 * Keeps a tiered log within its quota. As with {@link Compactor} only the oldest segment ever goes,
 * so no record outlives one that overrode it. What is current there is appended again while the
 * disk has room for everything; once it has not, only what was read since it was written. So the
 * entries that go are those that nobody has read for a whole turn of the log.
 */
final class Reclaimer {
  /** Old bytes gone through for each new one. It gets round the log before the last share fills. */
  private static final int PACE = 12;

  /** Garbage is also cleared on a disk with room, since it lengthens a restart. */
  private static final int MAX_LOG_TO_DATA = 3;

  private record Move(DiskStub from, long to) {}

  private final Store store;
  private final TierFeed feed;
  private final IndexedWriter writer;
  private final LogWriter log;
  private final ValueReader values;
  private final DiskQuota quota;
  private final Consumer<DiskStub> onDamage;
  private final long largestCost;
  private long creditBytes;
  private long reclaimed;

  Reclaimer(
      Store store,
      TierFeed feed,
      IndexedWriter writer,
      ValueReader values,
      DiskQuota quota,
      Consumer<DiskStub> onDamage) {
    this.store = store;
    this.feed = feed;
    this.writer = writer;
    log = writer.log;
    this.values = values;
    this.quota = quota;
    this.onDamage = onDamage;
    largestCost = DiskQuota.costOf(store.maxValueBytes() + Entry.MAX_KEY_BYTES);
  }

  /** Leaves room for any one record, and for copying the oldest segment after it. */
  void makeRoom() throws IOException {
    makeRoom(0);
  }

  void makeRoom(long furtherBytes) throws IOException {
    while (!hasRoom(Math.min(furtherBytes, quota.bytes() / 2))) {
      reclaimOldest(creditBytes > 0 ? this::fits : valueBytes -> false);
    }
  }

  /** Reclaims in proportion to the bytes just added. */
  void keepUp(long addedBytes) throws IOException {
    creditBytes += addedBytes * PACE;
    while (creditBytes > 0 && isDue()) {
      reclaimOldest(this::fits);
    }
    // What was not needed is not saved up, or one write would wait for it all to be spent.
    creditBytes = Math.min(creditBytes, PACE * quota.segmentBytes());
  }

  /** Fits a log that was written under a larger quota, or none, and so has no room to spare. */
  void shrink() throws IOException {
    if (!hasRoom(0)) {
      long last = log.newest();
      while (writer.fileBytes() > quota.fullBytes() && log.oldest() <= last) {
        reclaimOldest(valueBytes -> true);
      }
      makeRoom();
    }
  }

  long reclaimed() {
    return reclaimed;
  }

  private boolean hasRoom(long furtherBytes) {
    long toCopy = Math.min(log.bytesIn(log.oldest()), quota.segmentBytes());
    return writer.fileBytes() + largestCost + toCopy + furtherBytes <= quota.limitBytes();
  }

  private boolean fits(int valueBytes) {
    return writer.fileBytes() + DiskQuota.costOf(valueBytes) <= quota.limitBytes();
  }

  private boolean isDue() {
    long bytes = writer.fileBytes();
    return log.oldest() < log.newest()
        && (bytes > quota.fullBytes()
            || bytes > MAX_LOG_TO_DATA * feed.liveBytes() + 2 * quota.segmentBytes());
  }

  private void reclaimOldest(IntPredicate mayCopy) throws IOException {
    long segment = log.oldest();
    if (segment == log.newest()) {
      log.startSegment();
    }
    List<Move> moves = new ArrayList<>();
    writer
        .indexOf(segment)
        .forEach(
            record -> {
              if (record instanceof Located located) {
                decide(located.stub(), mayCopy, moves);
              }
            });
    log.writeBatch();
    moves.forEach(move -> feed.moved(move.from(), move.to()));
    creditBytes -= log.bytesIn(segment);
    log.commitFrom(segment + 1);
    reclaimed++;
  }

  private void decide(DiskStub record, IntPredicate mayCopy, List<Move> moves) throws IOException {
    RecordStatus status = feed.statusOf(record);
    if (status == RecordStatus.OBSOLETE) {
      return;
    }
    if (status == RecordStatus.OUTDATED) {
      writeSuccessor(record.key(), mayCopy);
    } else if (mayCopy.test(record.head().valueBytes())
        && (status == RecordStatus.READ || feed.liveBytes() <= quota.keptBytes())) {
      copy(record, moves);
    } else {
      feed.evict(record);
    }
  }

  /** Appends the key's present state, or a crash would find the key with no record at all. */
  private void writeSuccessor(Bytes key, IntPredicate mayCopy) throws IOException {
    Entry entry = feed.takeEarly(key, writer.nextLocation(), mayCopy);
    if (entry != null) {
      writer.appendNew(entry);
    }
  }

  /** Should the key change meanwhile, that change is appended later, and so overrides the copy. */
  private void copy(DiskStub record, List<Move> moves) throws IOException {
    Found held = store.peek(record.key(), record.head().valueBytes());
    boolean inMemory =
        held != null && held.hasValue() && held.entry().version() == record.version();
    Entry entry = held != null && inMemory ? held.entry() : values.read(record);
    if (entry == null) {
      values.noteDamage(record);
      feed.markDamaged(record);
      onDamage.accept(record);
    } else {
      moves.add(new Move(record, writer.nextLocation()));
      log.stored(entry);
    }
  }
}
