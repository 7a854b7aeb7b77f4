package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * The store as its log sees it: the way records come in at start, and changes go out afterwards.
 *
 * <p>Replaying the log and then the queued removals gives exactly the keys whose entries carry a
 * segment mark. To keep that true, an entry is marked and its shard's removals are taken in one
 * step under the lock, and the removals are written first. The sink is never called under a lock.
 *
 * <p>One thread calls it, except for {@link #isBacklogged}.
 */
public final class ChangeFeed {
  /** How many bitmap words, buckets and entries are looked at under one hold of a lock. */
  private static final int SLICE_STEPS = 512;

  /** Takes changes in the order in which they must be replayed. */
  public interface Sink {
    /** The segment that the next entry goes to, whatever removals come before it. */
    long segmentForNextEntry() throws IOException;

    void stored(Entry entry) throws IOException;

    void removed(Bytes key) throws IOException;
  }

  private final Store store;

  /** Turns change tracking on. The store must be empty, and unused until the replay has ended. */
  public ChangeFeed(Store store) {
    StoreStats stats = store.stats();
    if (stats.entries() + stats.tombstones() > 0) {
      throw new IllegalArgumentException("a log can only be loaded into an empty store");
    }
    this.store = store;
    store.forEachShard(shard -> shard.tracksChanges = true);
  }

  public void replayStored(Entry entry, long segment) {
    long hash = store.hash(entry.key());
    store.shardOf(hash).restore(entry, hash, EntryLayout.markOf(segment));
  }

  /** For a store with a disk tier, which loads no values. */
  public void replayStub(DiskStub stub) {
    long hash = store.hash(stub.key());
    store.shardOf(hash).restore(stub, hash);
  }

  public void replayRemoved(Bytes key) {
    long hash = store.hash(key);
    store.shardOf(hash).restoreRemoval(key, hash);
  }

  /** Withdraws the removals of keys that the replay evicted and then met again. */
  public void endReplay() {
    store.forEachShard(
        shard -> {
          for (Bytes key : shard.contents.removals.takeAll()) {
            if (shard.contents.table.find(key, store.hash(key)) == NONE) {
              shard.contents.removals.add(key);
            }
          }
        });
  }

  /** Whether removals should be drained soon. Any thread may ask. */
  public boolean isBacklogged() {
    return anyQueue(RemovalQueue::isBacklogged);
  }

  /**
   * Whether some removal went unqueued, so that only {@link #drainEverything} can repair the log.
   */
  public boolean missedRemovals() {
    return anyQueue(RemovalQueue::gaveUp);
  }

  /** Stops queueing removals until the next {@link #drainEverything}. */
  public void suspend() {
    store.forEachShard(shard -> shard.contents.removals.giveUp());
  }

  /** Queues removals again. The caller must make up for those that were missed. */
  public void resume() {
    store.forEachShard(shard -> shard.contents.removals.restart());
  }

  public void drainRemovals(Sink sink) throws IOException {
    for (Shard shard : store.shards) {
      List<Bytes> removed;
      synchronized (shard) {
        removed = shard.contents.removals.takeAll();
      }
      for (Bytes key : removed) {
        sink.removed(key);
      }
    }
  }

  /** Sends every entry that was dirty when the call began. */
  public void drainDirty(Sink sink) throws IOException {
    drain(sink, /* everything= */ false);
  }

  /** Sends every entry, as the start of a log that owes nothing to earlier segments. */
  public void drainEverything(Sink sink) throws IOException {
    resume();
    drain(sink, /* everything= */ true);
  }

  /** Sends the key's entry again if its last record is in this segment. */
  public void moveOutOf(long segment, Bytes key, Sink sink) throws IOException {
    send(key, sink, (layout, ref) -> layout.mark(ref) == EntryLayout.markOf(segment));
  }

  private void drain(Sink sink, boolean everything) throws IOException {
    Selector selector = (layout, ref) -> everything || layout.isDirty(ref);
    for (Shard shard : store.shards) {
      int bucket = 0;
      do {
        // Only keys are collected, so that the heap holds one value at a time.
        List<Bytes> keys = new ArrayList<>();
        synchronized (shard) {
          bucket = collect(shard.contents, bucket, everything, keys);
        }
        for (Bytes key : keys) {
          send(key, sink, selector);
        }
        drainRemovals(sink);
      } while (bucket != 0);
    }
  }

  /** Adds one slice of keys and returns the next bucket, or 0 after the last. */
  private static int collect(
      ShardEntries contents, int fromBucket, boolean everything, List<Bytes> keys) {
    HashTable table = contents.table;
    int bucket = fromBucket;
    for (int steps = 0; steps < SLICE_STEPS && bucket < table.buckets(); steps++) {
      int clean = table.cleanRun(bucket);
      if (clean == 0) {
        table.setDirty(bucket, false);
      } else if (!everything) {
        bucket += clean;
        continue;
      }
      for (int ref = table.head(bucket);
          ref != NONE;
          ref = contents.layout.bucketNext(ref), steps++) {
        if (everything || contents.layout.isDirty(ref)) {
          keys.add(contents.layout.key(ref));
        }
      }
      bucket++;
    }
    return bucket < table.buckets() ? bucket : 0;
  }

  private void send(Bytes key, Sink sink, Selector selector) throws IOException {
    int mark = EntryLayout.markOf(sink.segmentForNextEntry());
    long hash = store.hash(key);
    Shard shard = store.shardOf(hash);
    ShardEntries contents = shard.contents;
    List<Bytes> removed;
    Entry entry;
    synchronized (shard) {
      int ref = contents.table.find(key, hash);
      if (ref == NONE || !selector.selects(contents.layout, ref)) {
        return;
      }
      entry = contents.layout.read(ref, key, Entry.MAX_VALUE_BYTES).entry();
      removed = contents.removals.takeAll();
      contents.layout.setLogged(ref, mark);
    }
    for (Bytes removedKey : removed) {
      sink.removed(removedKey);
    }
    sink.stored(entry);
  }

  private boolean anyQueue(Predicate<RemovalQueue> test) {
    for (Shard shard : store.shards) {
      synchronized (shard) {
        if (test.test(shard.contents.removals)) {
          return true;
        }
      }
    }
    return false;
  }

  private interface Selector {
    boolean selects(EntryLayout layout, int ref);
  }
}
