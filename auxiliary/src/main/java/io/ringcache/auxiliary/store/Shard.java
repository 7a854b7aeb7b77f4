package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;
import static io.ringcache.auxiliary.store.EntryLayout.NOT_LOGGED;
import static java.util.Objects.requireNonNull;

import com.dynatrace.hash4j.hashing.Hasher64;
import io.ringcache.auxiliary.store.PutResult.Kind;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.KeySelection;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * One share of the keys, and the version rules that {@link Store} describes. Its monitor guards all
 * that it holds.
 */
final class Shard {
  /** How many buckets a scan may look at for each entry it was asked for. */
  private static final int SCAN_BUCKETS_PER_ENTRY = 16;

  /** How far along a bucket a key is looked for ahead of its request. */
  private static final int PREFETCH_STEPS = 4;

  /** With this many slots for a whole store, a generation holds a few hundred thousand keys. */
  private static final int MAX_KEY_FLOOR_SLOTS = 1 << 18;

  private static final int BYTES_PER_KEY_FLOOR_SLOT = 16;

  final ShardEntries contents;
  final ShardUse use;
  final KeyFloors keyFloors;

  private final EntryLayout layout;
  private final HashTable table;

  /** For each key of a prefetch, the entry that it has got to. */
  private final int[] candidates = new int[Long.SIZE];

  private long highestVersion;
  private long floor;
  private long copyFloor;
  private long fence;
  boolean tracksChanges;
  Runnable onBatch = () -> {};

  @SuppressWarnings("UnusedVariable") // Without it, the compiler would drop the loads.
  private int prefetched;

  Shard(
      StoreLimits limits,
      int shardCount,
      Hasher64 hasher,
      IntFunction<ByteBuffer> allocator,
      RemovalQueue removals) {
    contents = new ShardEntries(limits, hasher, allocator, removals, this::raiseFloors);
    layout = contents.layout;
    table = contents.table;
    use = new ShardUse(contents, limits, shardCount);
    keyFloors =
        new KeyFloors(
            (int)
                Math.min(
                    MAX_KEY_FLOOR_SLOTS / shardCount,
                    limits.maxBytes() / BYTES_PER_KEY_FLOOR_SLOT));
  }

  synchronized @Nullable Found get(Bytes key, long hash, int maxValueBytes, boolean touch) {
    int ref = table.find(key, hash);
    if (touch) {
      use.read(ref, hash, maxValueBytes, key.array(), 0, key.length());
    }
    return ref == NONE ? null : layout.read(ref, key, maxValueBytes);
  }

  synchronized void touch(Bytes key, long hash) {
    int ref = table.find(key, hash);
    if (ref != NONE && !layout.isTombstone(ref)) {
      use.used(ref, hash);
    }
  }

  @SuppressWarnings("ByteBufferBackingArray") // The keys of a slice are a whole array.
  synchronized Store.Lookup read(
      EntrySlice key, long hash, int maxValueBytes, boolean touch, EntrySlice.Sink sink) {
    int ref = table.find(key, hash);
    boolean withValue = ref != NONE && layout.valueBytes(ref) <= maxValueBytes;
    if (withValue && contents.tiering != null && layout.isOnDisk(ref)) {
      return Store.Lookup.ON_DISK;
    }
    if (touch) {
      use.read(ref, hash, maxValueBytes, key.keys.array(), key.keyAt, key.keyLength);
    }
    if (ref == NONE) {
      return Store.Lookup.ABSENT;
    }
    layout.read(ref, key, withValue, sink);
    return Store.Lookup.READ;
  }

  /**
   * Prefetches for the keys whose bits are set in the mask. A loop that waits for memory has no
   * branch that depends on what it loads, so the processor overlaps its loads.
   */
  synchronized void prefetch(long mask, long[] hashes, IntFunction<EntrySlice> keys) {
    for (long left = mask; left != 0; left &= left - 1) {
      int i = Long.numberOfTrailingZeros(left);
      candidates[i] = table.head(table.bucketOf(hashes[i]));
    }
    int sum = 0;
    long unsettled = mask;
    for (int step = 0; step < PREFETCH_STEPS && unsettled != 0; step++) {
      for (long left = unsettled; left != 0; left &= left - 1) {
        sum += layout.peekAtHeader(candidates[Long.numberOfTrailingZeros(left)]);
      }
      for (long left = unsettled; left != 0; left &= left - 1) {
        int i = Long.numberOfTrailingZeros(left);
        if (candidates[i] == NONE
            || layout.mayHaveKey(candidates[i], keys.apply(i).keyLength, hashes[i])) {
          unsettled &= ~(1L << i);
        } else {
          candidates[i] = layout.bucketNext(candidates[i]);
        }
      }
    }
    for (long left = mask & ~unsettled; left != 0; left &= left - 1) {
      int ref = candidates[Long.numberOfTrailingZeros(left)];
      if (ref != NONE) {
        sum +=
            layout.peekAtBody(ref)
                + (contents.policy.wouldMove(ref) ? layout.peekAtNeighbours(ref) : 0);
      }
    }
    prefetched = sum;
  }

  synchronized PutResult put(EntrySlice entry, long hash, long nowMillis) {
    int old = table.find(entry, hash);
    long version = entry.version;
    keyFloors.written(version);
    if (version <= fence || (old == NONE && version <= floor)) {
      return new PutResult(Kind.TOO_OLD, versionToBeat(old), false);
    }
    if (old != NONE && layout.version(old) >= version) {
      long held = layout.version(old);
      Kind verdict =
          held > version
              ? Kind.SUPERSEDED
              : isSame(old, entry.copyEntry()) ? Kind.STORED : Kind.TOO_OLD;
      return new PutResult(verdict, held, false);
    }
    boolean existed =
        old != NONE && !layout.isTombstone(old) && !layout.isExpiredAt(old, nowMillis);

    write(old, entry, hash);

    return new PutResult(Kind.STORED, version, existed);
  }

  synchronized @Nullable PutResult putIfRoom(EntrySlice entry, long hash, long nowMillis) {
    return hasRoom() ? put(entry, hash, nowMillis) : null;
  }

  synchronized void setExpiry(Bytes key, long hash, long version, long expiresAtMillis) {
    int ref = table.find(key, hash);
    if (ref == NONE
        || layout.isTombstone(ref)
        || layout.isOnDisk(ref)
        || version <= versionToBeat(ref)) {
      throw new IllegalStateException(
          "'" + key + "' cannot take version " + version + " where it lies");
    }
    highestVersion = Math.max(highestVersion, version);
    keyFloors.written(version);
    contents.setExpiry(ref, hash, version, expiresAtMillis);
    use.written(ref, hash);
    tellLog(ref, hash);
  }

  /** Two writers that pick one version must not both be told that they are stored. */
  private boolean isSame(int ref, Entry entry) {
    if (layout.isTombstone(ref) || entry.tombstone()) {
      return layout.isTombstone(ref) == entry.tombstone();
    }
    Found held = layout.read(ref, entry.key(), entry.value().length());
    return held.valueBytes() == entry.value().length()
        && held.entry().expiresAtMillis() == entry.expiresAtMillis()
        && held.entry().flags() == entry.flags()
        && (!held.hasValue() || held.entry().value().equals(entry.value()));
  }

  synchronized boolean install(Entry copy, long hash, Store.Warmth warmth) {
    int old = table.find(copy.key(), hash);

    EntrySlice slice = EntrySlice.of(copy);
    boolean mayBeOutdated = copy.version() <= copyFloor && copy.version() < keyFloors.ever(hash);
    boolean unwanted = warmth == Store.Warmth.COLD && contents.wouldYield(copy.key());
    if (!contents.fits(slice) || (old == NONE && (mayBeOutdated || unwanted))) {
      contents.reportNotStored(slice);
      return false;
    }
    if (old != NONE && copy.version() <= layout.version(old)) {
      return false;
    }
    int ref = write(old, slice, hash);
    if (ref != NONE && warmth == Store.Warmth.HOT) {
      contents.policy.usedElsewhere(ref);
    } else if (ref != NONE && old == NONE && warmth == Store.Warmth.COLD) {
      contents.policy.makeOldest(ref, Usage.UNUSED);
    }
    return true;
  }

  synchronized boolean mayRestore(Bytes key, long hash, long version) {
    return table.find(key, hash) == NONE && version >= keyFloors.recent(hash);
  }

  synchronized boolean restoreCopy(Entry copy, long hash) {
    EntrySlice slice = EntrySlice.of(copy);
    int ref =
        contents.fits(slice) && mayRestore(copy.key(), hash, copy.version())
            ? write(NONE, slice, hash)
            : NONE;
    if (ref != NONE) {
      contents.policy.usedElsewhere(ref);
    }
    return ref != NONE;
  }

  synchronized void confirm(Bytes key, long hash) {
    int ref = table.find(key, hash);
    if (ref != NONE) {
      keyFloors.raise(hash, layout.version(ref));
    }
  }

  synchronized boolean hasLetGoNewer(long hash, long version) {
    return keyFloors.ever(hash) > version;
  }

  synchronized @Nullable Bytes startOf(Bytes key, long hash, long version, int count) {
    int ref = table.find(key, hash);
    return ref == NONE || layout.version(ref) != version || layout.isOnDisk(ref)
        ? null
        : layout.valueStart(ref, count);
  }

  synchronized boolean drop(Bytes key, long hash, long version) {
    int ref = table.find(key, hash);
    if (ref == NONE || layout.version(ref) != version) {
      return false;
    }
    floor = Math.max(floor, version);
    keyFloors.letGo(hash, version);
    contents.remove(ref, hash);
    return true;
  }

  synchronized long versionToBeat(Bytes key, long hash) {
    return versionToBeat(table.find(key, hash));
  }

  private long versionToBeat(int ref) {
    return Math.max(fence, ref == NONE ? floor : layout.version(ref));
  }

  synchronized long highestVersion() {
    return highestVersion;
  }

  synchronized void fenceAt(long version) {
    assert version >= highestVersion : "a put ran while the fence was raised";
    fence = version;
    copyFloor = 0;
  }

  synchronized void raiseFloor(long version) {
    floor = Math.max(floor, version);
  }

  synchronized int bucketOf(long hash) {
    return table.bucketOf(hash);
  }

  /** Visits whole buckets from the given one, and returns the next, or 0 after the last. */
  synchronized int scan(
      int fromBucket, int maxEntries, KeySelection selection, Store.Visitor visitor) {
    if (table.size() == 0) {
      // A flush leaves the buckets, and a client would page through them all.
      return 0;
    }
    long endBucket = fromBucket + (long) maxEntries * SCAN_BUCKETS_PER_ENTRY;
    int bucket = fromBucket;
    for (int seen = 0;
        seen < maxEntries && bucket < Math.min(endBucket, table.buckets());
        bucket++) {
      for (int ref = table.head(bucket); ref != NONE; ref = layout.bucketNext(ref)) {
        if (mayBeIn(selection, ref)) {
          visitor.visit(layout.key(ref), layout.version(ref), layout.valueBytes(ref));
        } else {
          visitor.passOver();
        }
        seen++;
      }
    }
    return bucket < table.buckets() ? bucket : 0;
  }

  private boolean mayBeIn(KeySelection selection, int ref) {
    long liveAtMillis = selection.liveAtMillis();
    return selection.includesVersion(layout.version(ref))
        && (liveAtMillis == KeySelection.ALSO_DEAD
            || !(layout.isTombstone(ref) || layout.isExpiredAt(ref, liveAtMillis)))
        && (!selection.onlyHot() || contents.policy.isHot(ref));
  }

  synchronized int reap(long nowMillis, int steps, LongPredicate spared) {
    return contents.reap(nowMillis, steps, spared);
  }

  synchronized void clear() {
    floor = Math.max(floor, highestVersion);
    contents.clear();
    use.curve.clear();
  }

  synchronized StoreStats stats() {
    return contents.stats();
  }

  synchronized @Nullable DiskStub stubOf(Bytes key, long hash) {
    int ref = table.find(key, hash);
    return ref != NONE && layout.isOnDisk(ref) ? tiering().stubOf(ref, key) : null;
  }

  synchronized void offer(Entry entry, long hash) {
    tiering().offer(entry, hash);
  }

  synchronized boolean repairValue(Entry copy, long hash) {
    int old = tiering().findOnDisk(copy.key(), hash, copy.version());
    if (old != NONE) {
      write(old, EntrySlice.of(copy), hash);
    }
    return old != NONE;
  }

  synchronized boolean hasRoom() {
    return eviction().hasRoom();
  }

  synchronized TierStats tierStats() {
    return contents.tiering == null ? TierStats.NONE : contents.tiering.stats();
  }

  TieredEviction eviction() {
    return tiering().eviction;
  }

  private ValueTiering tiering() {
    return requireNonNull(contents.tiering, "the store has no disk tier");
  }

  /** Replays a record of the log, whose order counts and not its version. */
  synchronized void restore(Entry entry, long hash, int mark) {
    highestVersion = Math.max(highestVersion, entry.version());
    contents.replace(
        table.find(entry.key(), hash), EntrySlice.of(entry), entry.value().length(), hash, mark);
  }

  synchronized void restore(DiskStub stub, long hash) {
    highestVersion = Math.max(highestVersion, stub.version());
    tiering().restore(stub, hash);
  }

  synchronized void restoreRemoval(Bytes key, long hash) {
    int ref = table.find(key, hash);
    if (ref != NONE) {
      floor = Math.max(floor, layout.version(ref));
      contents.unlink(ref, hash);
    }
  }

  private int write(int old, EntrySlice entry, long hash) {
    assert old == NONE || layout.version(old) <= entry.version : "a version goes back";
    highestVersion = Math.max(highestVersion, entry.version);
    // The mark is inherited: the log holds the old state until the new one is written or removed.
    int mark = old == NONE ? NOT_LOGGED : layout.mark(old);
    int ref = contents.replace(old, entry, entry.valueLength, hash, mark);
    use.written(ref, hash);
    tellLog(ref, hash);
    return ref;
  }

  private void tellLog(int ref, long hash) {
    if (contents.tiering != null) {
      if (contents.tiering.eviction.hasBatch()) {
        onBatch.run();
      }
    } else if (tracksChanges && ref != NONE) {
      layout.setDirty(ref);
      table.setDirty(table.bucketOf(hash), true);
    }
  }

  private void raiseFloors(long hash, long lostVersion) {
    keyFloors.letGo(hash, lostVersion);
    floor = Math.max(floor, lostVersion);
    // What is not above the fence is from before the copying, and no copy need yield to it.
    if (lostVersion > fence) {
      copyFloor = Math.max(copyFloor, lostVersion);
    }
  }
}
