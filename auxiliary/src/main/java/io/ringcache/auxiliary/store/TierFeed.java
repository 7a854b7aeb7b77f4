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

  /** What a record of the log is to the store. */
  public enum Worth {
    /** Its key has a later record, or is gone. */
    NOTHING,
    /** It is its key's last, but the key has changed since. */
    STAND_IN,
    UNREAD,
    /** It is current, and a client has read the entry since it was written. */
    READ
  }

  private final Store store;

  /** The task runs under a shard's lock, whenever a write leaves a batch waiting for the log. */
  public TierFeed(Store store, Runnable onBatch) {
    this.store = store;
    store.shards.forEach(shard -> shard.callOnBatch(onBatch));
  }

  public int shards() {
    return store.shards.size();
  }

  /** Makes every change so far due. */
  public void beginRound() {
    for (Shard shard : store.shards) {
      synchronized (shard) {
        shard.tiers().beginRound();
      }
    }
  }

  /** Whether {@link #next} is worth asking, for which a segment must be opened. */
  public boolean hasNext(int shardNumber) {
    Shard shard = store.shards.get(shardNumber);
    synchronized (shard) {
      return !shard.lru.removals.isEmpty() || shard.tiers().nextDue() != NONE;
    }
  }

  /** The shard's next change that is due, if any. An entry is taken to go to the given place. */
  public @Nullable PendingChange next(int shardNumber, long place) {
    Shard shard = store.shards.get(shardNumber);
    synchronized (shard) {
      Bytes removed = shard.lru.removals.poll();
      if (removed != null) {
        return new PendingChange(removed, null);
      }
      int ref = shard.tiers().nextDue();
      if (ref == NONE || shard.lru.removals.gaveUp()) {
        return null;
      }
      Entry entry = take(shard, ref, place);
      return new PendingChange(entry.key(), entry);
    }
  }

  /** Takes the entry of a {@link Worth#STAND_IN} out of turn, if it still is one. */
  public @Nullable Entry takeEarly(Bytes key, long place, IntPredicate valueFits) {
    return withEntry(
        key,
        (shard, ref) ->
            isStoodInFor(shard, ref) && valueFits.test(shard.lru.layout.valueBytes(ref))
                ? take(shard, ref, place)
                : null);
  }

  /** All that was taken can now be read from its place. */
  public void written() {
    inSlices((shard, ref) -> shard.tiers().settle(ref), TieredEviction.WRITING);
  }

  public Worth worthOf(DiskStub record) {
    Worth worth =
        withEntry(
            record.key(),
            (shard, ref) -> {
              if (shard.lru.layout.place(ref) != record.place()) {
                return isStoodInFor(shard, ref) ? Worth.STAND_IN : Worth.NOTHING;
              }
              boolean read = (shard.lru.layout.usage(ref) & AccessBits.READ_SINCE_WRITTEN) != 0;
              return read ? Worth.READ : Worth.UNREAD;
            });
    return worth == null ? Worth.NOTHING : worth;
  }

  /** The record has a readable copy at another place. */
  public void moved(DiskStub record, long newPlace) {
    ifCurrent(record, (shard, ref) -> place(shard, ref, newPlace));
  }

  /** The record is about to be deleted. An entry whose value is in memory outlives it. */
  public void evict(DiskStub record) {
    ifCurrent(record, TierFeed::evictFromDisk);
  }

  /** The record is damaged and about to be deleted. Its entry stays, so that it can be mended. */
  public void strand(DiskStub record) {
    ifCurrent(
        record,
        (shard, ref) -> {
          if (shard.lru.layout.isOnDisk(ref)) {
            unlog(shard, ref);
          } else {
            shard.tiers().rewrite(ref);
          }
        });
  }

  /** Whether the log should hold a state of the key. */
  public boolean isLogged(Bytes key) {
    return Boolean.TRUE.equals(
        withEntry(key, (shard, ref) -> shard.lru.layout.mark(ref) != NOT_LOGGED));
  }

  /** The log was given up: what only it held is lost, and the rest must be written again. */
  public void forgetLog() {
    inSlices(
        (shard, ref) -> {
          unlog(shard, ref);
          if (shard.lru.layout.isOnDisk(ref)) {
            shard.lru.lose(ref);
          } else {
            shard.tiers().rewrite(ref);
          }
        },
        TieredEviction.COLD,
        TieredEviction.WARM,
        TieredEviction.HOT,
        TieredEviction.WRITING);
  }

  /** About how much of the log's files is current. Only this feed's thread can make it grow. */
  public long liveBytes() {
    long bytes = 0;
    for (Shard shard : store.shards) {
      synchronized (shard) {
        bytes += shard.tiers().liveBytes();
      }
    }
    return bytes;
  }

  private static void evictFromDisk(Shard shard, int ref) {
    unlog(shard, ref);
    if (AccessBits.list(shard.lru.layout.usage(ref)) == TieredEviction.COLD) {
      shard.lru.evict(ref);
    }
  }

  /** The mark shows that the key has not left since its last record, so no removal is queued. */
  private static boolean isStoodInFor(Shard shard, int ref) {
    return shard.tiers().awaitsLog(ref) && shard.lru.layout.mark(ref) != NOT_LOGGED;
  }

  private static Entry take(Shard shard, int ref, long place) {
    EntryLayout layout = shard.lru.layout;
    Entry entry = layout.read(ref, layout.key(ref), Entry.MAX_VALUE_BYTES).entry();
    place(shard, ref, place);
    shard.tiers().move(ref, TieredEviction.WRITING);
    return entry;
  }

  private static void place(Shard shard, int ref, long place) {
    EntryLayout layout = shard.lru.layout;
    layout.setLogged(ref, LOGGED);
    layout.setUsage(ref, layout.usage(ref) & ~AccessBits.READ_SINCE_WRITTEN);
    shard.tiers().setPlace(ref, place);
  }

  private static void unlog(Shard shard, int ref) {
    shard.lru.layout.setLogged(ref, NOT_LOGGED);
    shard.tiers().setPlace(ref, DiskStub.NOWHERE);
  }

  /** Empties the lists through a step that takes an entry out of them. */
  private void inSlices(ObjIntConsumer<Shard> step, int... lists) {
    for (Shard shard : store.shards) {
      for (int done = SLICE_ENTRIES; done == SLICE_ENTRIES; ) {
        synchronized (shard) {
          TieredEviction tiers = shard.tiers();
          for (done = 0; done < SLICE_ENTRIES && tiers.oldestOf(lists) != NONE; done++) {
            step.accept(shard, tiers.oldestOf(lists));
          }
        }
      }
    }
  }

  private void ifCurrent(DiskStub record, ObjIntConsumer<Shard> step) {
    long hash = store.hash(record.key());
    Shard shard = store.shardOf(hash);
    synchronized (shard) {
      int ref = shard.lru.table.find(record.key(), hash);
      if (ref != NONE && shard.lru.layout.place(ref) == record.place()) {
        step.accept(shard, ref);
      }
    }
  }

  private <T> @Nullable T withEntry(Bytes key, Candidate<T> question) {
    long hash = store.hash(key);
    Shard shard = store.shardOf(hash);
    synchronized (shard) {
      int ref = shard.lru.table.find(key, hash);
      return ref == NONE ? null : question.ask(shard, ref);
    }
  }

  private interface Candidate<T> {
    @Nullable T ask(Shard shard, int ref);
  }
}
