package io.ringcache.auxiliary.disk.log;

import io.ringcache.auxiliary.disk.log.LogRecord.Located;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.TierFeed;
import io.ringcache.common.entry.Entry;
import java.io.IOException;

/**
 * The log of a store with a disk tier. It has the segments of a {@link SnapshotLog}, and an index
 * beside each. But it holds values that memory does not, so it can never be written anew: it
 * reclaims its oldest segment instead, and makes up for missed removals by looking for them.
 */
public final class TierLog extends StoreLog {
  /** Told what others have to act on. No method may block. */
  public interface Listener {
    /** {@link #spill} should be called. Any thread may say so, and under a lock of the store. */
    void batchWaits();

    /** Writers that had to wait may find room. */
    void roomMade();

    void damageFound(DiskStub stub);
  }

  private final TierFeed feed;
  private final IndexedWriter writer;
  private final LogWriter log;
  private final ValueReader values;
  private final Reclaimer reclaimer;
  private final DiskQuota quota;
  private final Listener listener;
  private boolean prepared;

  /**
   * Loads the keys of the log into an empty, tiered store. It changes no file.
   *
   * @throws IOException if a segment is unreadable, of a newer format, or not a segment at all
   */
  public TierLog(Disk disk, Store store, ValueReader values, Listener listener) throws IOException {
    super(disk, store);
    this.values = values;
    this.listener = listener;
    quota = new DiskQuota(store.diskBytes());
    feed = new TierFeed(store, listener::batchWaits);
    writer = new IndexedWriter(disk, loaded, quota.segmentBytes(), this::written);
    log = writer.log;
    reclaimer = new Reclaimer(store, feed, writer, values, quota, listener::damageFound);
    publishStats();
  }

  @Override
  void commitChanges() throws IOException {
    writeChanges();
    // An idle node goes on clearing its garbage.
    reclaimer.keepUp(quota.segmentBytes());
    if (values.newestDamagedSegment() == log.newest()) {
      // With an index, the damage will not make a restart doubt all that came before it.
      reclaimer.makeRoom();
      log.startSegment();
    }
    log.commit();
  }

  @Override
  public void spill() throws IOException {
    if (!failing) {
      runOrGiveUp(this::writeChanges);
    }
  }

  /** Also ends the open segment, so that the next start reads no value at all. */
  @Override
  public void close() {
    changes.suspend();
    try (writer) {
      if (prepared && !failing && log.bytesIn(log.newest()) > quota.segmentBytes() / 64) {
        log.startSegment();
        log.commit();
      }
    } catch (IOException ignored) {
      // Every flush has synced what it wrote, so nothing is at stake.
    }
  }

  private void writeChanges() throws IOException {
    if (!prepared) {
      prepareFiles();
    }
    // Asked after the round too: an entry that vanished unnoticed would keep its older record.
    do {
      if (changes.missedRemovals()) {
        findMissedRemovals();
      }
      writeRound();
    } while (changes.missedRemovals());
  }

  /** Brings the files that were found at start into the state that the rest relies on. */
  private void prepareFiles() throws IOException {
    if (!loaded.whole() || log.oldest() < loaded.firstSound()) {
      long first = loaded.firstSound() > log.newest() ? log.startSegment() : loaded.firstSound();
      log.commitFrom(first);
    }
    reclaimer.shrink();
    for (long segment : loaded.unindexed()) {
      if (segment >= log.oldest() && segment < log.newest()) {
        SegmentIndex index = writer.indexOf(segment);
        reclaimer.makeRoom(index.bytes());
        if (segment >= log.oldest()) {
          writer.save(segment, index);
        }
      }
    }
    prepared = true;
  }

  private void writeRound() throws IOException {
    feed.beginRound();
    // The shards take turns, so that each gets room back at the same rate.
    for (boolean more = true; more; ) {
      more = false;
      for (int shard = 0; shard < feed.shards(); shard++) {
        more |= writeNext(shard);
      }
    }
    log.writeBatch();
  }

  private boolean writeNext(int shard) throws IOException {
    reclaimer.makeRoom();
    TierFeed.PendingChange change =
        feed.hasNext(shard) ? feed.next(shard, writer.nextLocation()) : null;
    if (change == null) {
      return false;
    }
    Entry entry = change.entry();
    long before = writer.writtenBytes();
    if (entry == null) {
      log.removed(change.key());
    } else {
      writer.appendNew(entry);
    }
    reclaimer.keepUp(writer.writtenBytes() - before);
    return true;
  }

  /** Follows a flush of the cache, a failure, or more removals at once than their queue holds. */
  private void findMissedRemovals() throws IOException {
    changes.resume();
    if (feed.liveBytes() == 0) {
      log.commitFrom(log.startSegment());
      return;
    }
    reclaimer.makeRoom();
    long end = log.startSegment();
    for (long segment = log.oldest(); segment < end; ) {
      writer.indexOf(segment).forEach(this::removeIfGone);
      writeRound();
      segment = Math.max(segment + 1, log.oldest());
    }
  }

  private void removeIfGone(LogRecord record) throws IOException {
    if (record instanceof Located located) {
      reclaimer.makeRoom();
      if (!feed.isLogged(located.stub().key())) {
        writer.nextLocation();
        log.removed(located.stub().key());
      }
    }
  }

  private void written() {
    feed.written();
    publishStats();
    listener.roomMade();
  }

  @Override
  void forgetFiles() {
    prepared = true;
    feed.forgetLog();
  }

  @Override
  void emptyFiles() throws IOException {
    writer.abandon();
  }

  @Override
  void publishStats() {
    stats =
        new LogStats(
            writer.fileBytes(),
            writer.writtenBytes(),
            writer.admittedBytes(),
            flushes,
            failures,
            reclaimer.reclaimed());
  }
}
