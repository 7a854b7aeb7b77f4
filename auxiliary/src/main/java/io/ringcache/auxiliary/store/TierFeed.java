package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;
import static io.ringcache.auxiliary.store.EntryLayout.LOGGED;
import static io.ringcache.auxiliary.store.EntryLayout.NOT_LOGGED;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.util.function.IntPredicate;
import java.util.function.ObjIntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A tiered store as its log sees it. As with {@link ChangeFeed}, replaying the log and then the
 * queued removals gives exactly the keys whose entries are marked as logged. So a shard hands out
 * an entry only while it has no removal queued, and the log must append each change before it asks
 * for anything else.
 *
 * <p>One thread calls it.
 */
public final class TierFeed {
  /** How many entries are changed under one hold of a lock. */
  private static final int SLICE_ENTRIES = 512;

  /** A change for the log to append: the key's new state, or null if the key is gone. */
  public record PendingChange(Bytes key, @Nullable Entry entry) {}

  /** Whether a record of the log still counts. */
  public enum RecordStatus {
    /** Its key has a later record, or is gone. */
    OBSOLETE,
    /** It is its key's last record, but the key has changed in memory since. */
    OUTDATED,
    /** It is current, and no client has read the entry since it was written. */
    UNREAD,
    /** It is current, and a client has read the entry since it was written. */
    READ
  }

  private final Store store;

  /** The task runs under a shard's lock, whenever a write leaves a batch waiting for the log. */
  public TierFeed(Store store, Runnable onBatch) {
    this.store = store;
    store.forEachShard(shard -> shard.onBatch = onBatch);
  }

  public int shards() {
    return store.shards.size();
  }

  /** Makes every change so far due. */
  public void beginRound() {
    store.forEachShard(shard -> shard.eviction().beginRound());
  }

  /** Whether {@link #next} is worth asking, for which a segment must be opened. */
  public boolean hasNext(int shardNumber) {
    Shard shard = store.shards.get(shardNumber);
    synchronized (shard) {
      return !shard.contents.removals.isEmpty() || shard.eviction().nextDue() != NONE;
    }
  }

  /** The shard's next change that is due, if any. An entry is taken to go to the given location. */
  public @Nullable PendingChange next(int shardNumber, long location) {
    Shard shard = store.shards.get(shardNumber);
    synchronized (shard) {
      Bytes removed = shard.contents.removals.poll();
      if (removed != null) {
        return new PendingChange(removed, null);
      }
      int ref = shard.eviction().nextDue();
      if (ref == NONE || shard.contents.removals.gaveUp()) {
        return null;
      }
      Entry entry = take(shard, ref, location);
      return new PendingChange(entry.key(), entry);
    }
  }

  /** Takes the key's entry out of turn, if its record is still {@link RecordStatus#OUTDATED}. */
  public @Nullable Entry takeEarly(Bytes key, long location, IntPredicate valueFits) {
    return withEntry(
        key,
        (shard, ref) ->
            hasOutdatedRecord(shard, ref) && valueFits.test(shard.contents.layout.valueBytes(ref))
                ? take(shard, ref, location)
                : null);
  }

  /** All that was taken can now be read from its location. */
  public void written() {
    inSlices((shard, ref) -> shard.eviction().settle(ref), TieredEviction.WRITING);
  }

  public RecordStatus statusOf(DiskStub record) {
    RecordStatus status =
        withEntry(
            record.key(),
            (shard, ref) -> {
              if (shard.contents.layout.location(ref) != record.location()) {
                return hasOutdatedRecord(shard, ref)
                    ? RecordStatus.OUTDATED
                    : RecordStatus.OBSOLETE;
              }
              boolean read =
                  (shard.contents.layout.access(ref) & AccessBits.READ_SINCE_WRITTEN) != 0;
              return read ? RecordStatus.READ : RecordStatus.UNREAD;
            });
    return status == null ? RecordStatus.OBSOLETE : status;
  }

  /** The record has a readable copy at another location. */
  public void moved(DiskStub record, long newLocation) {
    ifCurrent(record, (shard, ref) -> setLocation(shard, ref, newLocation));
  }

  /** The record is about to be deleted. An entry whose value is in memory outlives it. */
  public void evict(DiskStub record) {
    ifCurrent(record, TierFeed::evictFromDisk);
  }

  /** The record is damaged and about to be deleted. Its entry stays, so it can be repaired. */
  public void markDamaged(DiskStub record) {
    ifCurrent(
        record,
        (shard, ref) -> {
          if (shard.contents.layout.isOnDisk(ref)) {
            unlog(shard, ref);
          } else {
            shard.eviction().rewrite(ref);
          }
        });
  }

  /** Whether the log should hold a state of the key. */
  public boolean isLogged(Bytes key) {
    return Boolean.TRUE.equals(
        withEntry(key, (shard, ref) -> shard.contents.layout.mark(ref) != NOT_LOGGED));
  }

  /** The log was given up: what only it held is lost, and the rest must be written again. */
  public void forgetLog() {
    inSlices(
        (shard, ref) -> {
          unlog(shard, ref);
          if (shard.contents.layout.isOnDisk(ref)) {
            shard.contents.lose(ref);
          } else {
            shard.eviction().rewrite(ref);
          }
        },
        TieredEviction.COLD,
        TieredEviction.SPARE,
        TieredEviction.DELETED,
        TieredEviction.WARM,
        TieredEviction.HOT,
        TieredEviction.WRITING);
  }

  /** About how much of the log's files is current. Only this feed's thread can make it grow. */
  public long liveBytes() {
    long bytes = 0;
    for (Shard shard : store.shards) {
      synchronized (shard) {
        bytes += shard.eviction().liveBytes();
      }
    }
    return bytes;
  }

  private static void evictFromDisk(Shard shard, int ref) {
    unlog(shard, ref);
    int list = AccessBits.list(shard.contents.layout.access(ref));
    if (list == TieredEviction.COLD || list == TieredEviction.DELETED) {
      shard.contents.evict(ref);
    }
  }

  /** The mark shows that the key has not left since its last record, so no removal is queued. */
  private static boolean hasOutdatedRecord(Shard shard, int ref) {
    return shard.eviction().awaitsLog(ref) && shard.contents.layout.mark(ref) != NOT_LOGGED;
  }

  private static Entry take(Shard shard, int ref, long location) {
    EntryLayout layout = shard.contents.layout;
    Entry entry = layout.read(ref, layout.key(ref), Entry.MAX_VALUE_BYTES).entry();
    setLocation(shard, ref, location);
    shard.eviction().move(ref, TieredEviction.WRITING);
    return entry;
  }

  private static void setLocation(Shard shard, int ref, long location) {
    EntryLayout layout = shard.contents.layout;
    layout.setLogged(ref, LOGGED);
    layout.setAccess(ref, layout.access(ref) & ~AccessBits.READ_SINCE_WRITTEN);
    shard.eviction().setLocation(ref, location);
  }

  private static void unlog(Shard shard, int ref) {
    shard.contents.layout.setLogged(ref, NOT_LOGGED);
    shard.eviction().setLocation(ref, DiskStub.NOWHERE);
  }

  /** Empties the lists through a step that takes an entry out of them. */
  private void inSlices(ObjIntConsumer<Shard> step, int... lists) {
    for (Shard shard : store.shards) {
      for (int done = SLICE_ENTRIES; done == SLICE_ENTRIES; ) {
        synchronized (shard) {
          TieredEviction eviction = shard.eviction();
          for (done = 0; done < SLICE_ENTRIES && eviction.oldestOf(lists) != NONE; done++) {
            step.accept(shard, eviction.oldestOf(lists));
          }
        }
      }
    }
  }

  private void ifCurrent(DiskStub record, ObjIntConsumer<Shard> step) {
    long hash = store.hash(record.key());
    Shard shard = store.shardOf(hash);
    synchronized (shard) {
      int ref = shard.contents.table.find(record.key(), hash);
      if (ref != NONE && shard.contents.layout.location(ref) == record.location()) {
        step.accept(shard, ref);
      }
    }
  }

  private <T> @Nullable T withEntry(Bytes key, EntryQuery<T> query) {
    long hash = store.hash(key);
    Shard shard = store.shardOf(hash);
    synchronized (shard) {
      int ref = shard.contents.table.find(key, hash);
      return ref == NONE ? null : query.ask(shard, ref);
    }
  }

  private interface EntryQuery<T> {
    @Nullable T ask(Shard shard, int ref);
  }
}
