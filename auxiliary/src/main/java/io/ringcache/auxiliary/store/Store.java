package io.ringcache.auxiliary.store;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.KeySelection;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.LongPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A node's entries, outside the Java heap, in shards with a lock each. Any thread may call it. It
 * has no clock or thread of its own, and the same seed and calls give the same results.
 *
 * <p>A cache forgets, and a late write must not bring back a state older than one it forgot. So
 * each shard keeps three versions:
 *
 * <ul>
 *   <li>the <i>floor</i>, the highest it has evicted, reaped, dropped or cleared. A put of an
 *       absent key must be above it.
 *   <li>the <i>fence</i>, set by {@link #fence}. Every put must be above it.
 *   <li>the <i>copy floor</i>, the highest above the fence that it has evicted or reaped. An
 *       install of an absent key must be above it.
 * </ul>
 *
 * <p>In a full cache these soon pass most versions. So a copy is also taken if the {@link
 * KeyFloors} show that nothing newer of its own key was let go.
 *
 * <p>With a disk tier, a full memory takes the value from an entry and leaves the rest, so these
 * rules need no disk. Lookups then find it without its value; {@link #stubOf} says where that is.
 */
public final class Store {
  private static final long BYTES_PER_SHARD = 64L << 20;

  /** A count limit below this gets one shard, so that the LRU order is exact. */
  private static final long MIN_ENTRIES_TO_SHARD = 100_000;

  private static final int REAP_STEPS = 4096;
  private static final long MIN_REMOVAL_QUEUE_BYTES = 64 << 10;
  private static final long MAX_REMOVAL_QUEUE_BYTES = 32 << 20;

  final List<Shard> shards;
  private final Hasher64 hasher;
  private final long diskBytes;
  private final AtomicLong barriers = new AtomicLong();
  private volatile boolean waitsForDisk;

  /** Takes direct memory page by page as it fills, up to {@code limits.maxBytes()}. */
  public Store(StoreLimits limits, long hashSeed) {
    this(limits, hashSeed, shardCount(limits), ByteBuffer::allocateDirect);
  }

  Store(StoreLimits limits, long hashSeed, int shardCount, IntFunction<ByteBuffer> allocator) {
    hasher = Hashing.polymurHash2_0(0, hashSeed);
    diskBytes = limits.diskBytes();
    waitsForDisk = limits.isTiered();
    long shardBytes = Math.min(ArenaPages.MAX_BYTES, limits.maxBytes() / shardCount);
    long queueBytes =
        Math.max(MIN_REMOVAL_QUEUE_BYTES, Math.min(MAX_REMOVAL_QUEUE_BYTES, limits.maxBytes() / 8));
    shards = new ArrayList<>(shardCount);
    for (int i = 0; i < shardCount; i++) {
      long entries =
          limits.maxEntries() / shardCount + (i < limits.maxEntries() % shardCount ? 1 : 0);
      RemovalQueue removals = new RemovalQueue(queueBytes / shardCount);
      shards.add(
          new Shard(
              new StoreLimits(shardBytes, entries, diskBytes, limits.eviction()),
              shardCount,
              hasher,
              allocator,
              removals));
    }
  }

  /** The same store on the heap, for tests. */
  public static Store onHeap(StoreLimits limits, long hashSeed) {
    return new Store(limits, hashSeed, shardCount(limits), ByteBuffer::allocate);
  }

  /**
   * A store that is cheap enough for a simulation to make very many.
   *
   * @param onEvicted told of each entry that is let go or turned away for lack of room. It runs
   *     under a shard's lock.
   */
  public static Store observed(
      StoreLimits limits, long hashSeed, int shardCount, Consumer<Entry> onEvicted) {
    Store store = new Store(limits, hashSeed, shardCount, ByteBuffer::allocate);
    store.shards.forEach(shard -> shard.contents.onEvicted = onEvicted);
    return store;
  }

  /**
   * Looks a key up for a client. Tombstones and expired entries are found too: see {@link
   * Entry#isLiveAt}.
   */
  public @Nullable Found get(Bytes key, int maxValueBytes) {
    long hash = hash(key);
    return shardOf(hash).get(key, hash, maxValueBytes, /* touch= */ true);
  }

  /** Counts as a use of the key, but not as a read. */
  public void touch(Bytes key) {
    long hash = hash(key);
    shardOf(hash).touch(key, hash);
  }

  /**
   * A master is about to rely on the entry that is held, as if it had just written it. So no older
   * one may come back once it is let go: see {@link KeyFloors}.
   */
  public void confirm(Bytes key) {
    long hash = hash(key);
    shardOf(hash).confirm(key, hash);
  }

  /** Like {@link #get}, but it is no use of the key. */
  public @Nullable Found peek(Bytes key, int maxValueBytes) {
    long hash = hash(key);
    return shardOf(hash).get(key, hash, maxValueBytes, /* touch= */ false);
  }

  /** The first bytes of the key's value. Null unless that has this version, and is in memory. */
  public @Nullable Bytes startOf(Bytes key, long version, int count) {
    long hash = hash(key);
    return shardOf(hash).startOf(key, hash, version, count);
  }

  /**
   * Brings what requests for these keys will touch into the processor's cache, and changes nothing.
   * One request waits for memory several times in a row; a group can wait side by side.
   *
   * @param count at most 64
   * @return the hash of each key
   */
  @SuppressWarnings("ByteBufferBackingArray") // The keys of a slice are a whole array.
  public long[] prefetch(int count, IntFunction<EntrySlice> keys) {
    long[] hashes = new long[count];
    for (int i = 0; i < count; i++) {
      EntrySlice key = keys.apply(i);
      hashes[i] = hasher.hashBytesToLong(key.keys.array(), key.keyAt, key.keyLength);
    }
    for (long left = count < 2 ? 0 : -1L >>> (Long.SIZE - count); left != 0; ) {
      int shard = shardIndexOf(hashes[Long.numberOfTrailingZeros(left)]);
      long mask = 0;
      for (int i = 0; i < count; i++) {
        mask |= (shardIndexOf(hashes[i]) == shard ? 1L : 0L) << i;
      }
      shards.get(shard).prefetch(mask, hashes, keys);
      left &= ~mask;
    }
    return hashes;
  }

  /** How a {@link #read} ended. */
  public enum Lookup {
    ABSENT,
    READ,
    /** The value is wanted and is only on disk. Nothing was done. */
    ON_DISK
  }

  /** Like {@link #get} or {@link #peek}, but straight into a sink, which runs under the lock. */
  public Lookup read(
      EntrySlice key, long hash, int maxValueBytes, boolean touch, EntrySlice.Sink sink) {
    return shardOf(hash).read(key, hash, maxValueBytes, touch, sink);
  }

  /**
   * Stores an entry if its version allows, evicting what it must. Repeating a put changes nothing,
   * and another entry of the same version is refused. A value too large for its shard counts as
   * stored and evicted at once.
   */
  public PutResult put(Entry entry, long nowMillis) {
    long hash = hash(entry.key());
    return shardOf(hash).put(EntrySlice.of(entry), hash, nowMillis);
  }

  /**
   * The same, with the hash that {@link #prefetch} has given. It does nothing and returns null
   * unless there is {@linkplain #hasRoomFor room}.
   */
  public @Nullable PutResult putIfRoom(EntrySlice entry, long hash, long nowMillis) {
    Shard shard = shardOf(hash);
    return waitsForDisk
        ? shard.putIfRoom(entry, hash, nowMillis)
        : shard.put(entry, hash, nowMillis);
  }

  /**
   * Gives an entry a new version and expiry where it lies, at a cost that does not follow its size.
   * The key must be held with its value in memory, and the version be above {@link #versionToBeat}.
   */
  public void setExpiry(Bytes key, long version, long expiresAtMillis) {
    long hash = hash(key);
    shardOf(hash).setExpiry(key, hash, version, expiresAtMillis);
  }

  /** Runs steps on one key, with no other call on it between them. They may use no other key. */
  public <T> T atomically(Bytes key, Supplier<T> steps) {
    synchronized (shardOf(hash(key))) {
      return steps.get();
    }
  }

  /** A put of this key at any higher version would be stored. */
  public long versionToBeat(Bytes key) {
    long hash = hash(key);
    return shardOf(hash).versionToBeat(key, hash);
  }

  /** What is known of the use of a copy, which decides its place in the order. */
  public enum Warmth {
    HOT,
    UNKNOWN,
    COLD
  }

  public boolean install(Entry copy) {
    return install(copy, Warmth.UNKNOWN);
  }

  /** Stores a copy from another node, unless the store holds or may have let go a newer state. */
  public boolean install(Entry copy, Warmth warmth) {
    long hash = hash(copy.key());
    return shardOf(hash).install(copy, hash, warmth);
  }

  /** Removes the key if it is held at exactly this version. It may be installed again later. */
  public boolean drop(Bytes key, long version) {
    long hash = hash(key);
    return shardOf(hash).drop(key, hash, version);
  }

  /**
   * Sets the fence to {@link #highestVersion}, which it returns, and resets the copy floors. No put
   * may run meanwhile.
   */
  public long fence() {
    long version = highestVersion();
    shards.forEach(shard -> shard.fenceAt(version));
    return version;
  }

  /** Raises the floors to the version, and counts as one of the {@link #barriers}. */
  public void barrier(long version) {
    barriers.incrementAndGet();
    shards.forEach(shard -> shard.raiseFloor(version));
  }

  /** Counts the barriers. A copy that was asked for before the last one must not be installed. */
  public long barriers() {
    return barriers.get();
  }

  /** The highest version ever held, or 0. */
  public long highestVersion() {
    long highest = 0;
    for (Shard shard : shards) {
      highest = Math.max(highest, shard.highestVersion());
    }
    return highest;
  }

  /**
   * Visits about {@code maxEntries} keys, tombstones and expired ones included. A key that is held
   * from the first call to the last is visited at least once.
   *
   * @param cursor 0 to start, then the previous result
   * @return where to go on, or 0 at the end. It is the bucket times the number of shards, plus the
   *     shard, so it grows with the number of entries and not with that of the shards.
   */
  public long scan(long cursor, int maxEntries, Visitor visitor) {
    return scan(cursor, maxEntries, KeySelection.ALL, visitor);
  }

  /** The same, but it passes over what the selection rules out whatever the key. */
  public long scan(long cursor, int maxEntries, KeySelection selection, Visitor visitor) {
    long bucket = cursor / shards.size();
    if (cursor < 0 || bucket > Integer.MAX_VALUE) {
      return 0;
    }
    int shard = (int) (cursor % shards.size());
    long next = shards.get(shard).scan((int) bucket, Math.max(1, maxEntries), selection, visitor);
    return next != 0 ? next * shards.size() + shard : (shard + 1) % shards.size();
  }

  /** Whether a scan that has got to the cursor will not come to the key again. */
  public boolean hasScanPassed(Bytes key, long cursor) {
    long hash = hash(key);
    long shard = cursor % shards.size();
    return shardIndexOf(hash) == shard
        ? shardOf(hash).bucketOf(hash) < cursor / shards.size()
        : shardIndexOf(hash) < shard;
  }

  /** Runs under a shard's lock, so it must be quick and must not call the store. */
  public interface Visitor {
    void visit(Bytes key, long version, int valueBytes);

    default void passOver() {}
  }

  /** Spends about a millisecond freeing expired entries and tombstones, and returns how many. */
  public int reap(long nowMillis) {
    return reap(nowMillis, version -> false);
  }

  /** The same, but it leaves the versions that are spared for a later time. */
  public int reap(long nowMillis, LongPredicate spared) {
    int freed = 0;
    for (Shard shard : shards) {
      freed += shard.reap(nowMillis, 1 + REAP_STEPS / shards.size(), spared);
    }
    return freed;
  }

  public void clear() {
    shards.forEach(Shard::clear);
  }

  /** The largest value that is certain to fit, with any key. */
  public int maxValueBytes() {
    ShardEntries contents = shards.get(0).contents;
    long room = contents.maxPayloadBytes - contents.layout.maxBytesBesideValue();
    return (int) Math.min(Entry.MAX_VALUE_BYTES, room);
  }

  public StoreStats stats() {
    return shards.stream().map(Shard::stats).reduce(StoreStats::plus).orElseThrow();
  }

  /** The size of the disk tier, or 0 if there is none. */
  public long diskBytes() {
    return diskBytes;
  }

  /** Null unless the key is held and its value is only on disk. */
  public @Nullable DiskStub stubOf(Bytes key) {
    long hash = hash(key);
    return shardOf(hash).stubOf(key, hash);
  }

  /** Offers an entry that a client has read from disk. The store may keep its value in memory. */
  public void offer(Entry entry) {
    long hash = hash(entry.key());
    shardOf(hash).offer(entry, hash);
  }

  /** Replaces a value on disk with another node's copy, if that has the very same version. */
  public boolean repairValue(Entry copy) {
    long hash = hash(copy.key());
    return shardOf(hash).repairValue(copy, hash);
  }

  /** False if a write of the key should wait, as it could evict what the disk has yet to get. */
  public boolean hasRoomFor(Bytes key) {
    return !waitsForDisk || shardOf(hash(key)).hasRoom();
  }

  /** Says whether the disk tier works. Nothing is gained by waiting for one that does not. */
  public void setDiskWorks(boolean works) {
    waitsForDisk = works && diskBytes > 0;
  }

  public TierStats tierStats() {
    return shards.stream().map(Shard::tierStats).reduce(TierStats.NONE, TierStats::plus);
  }

  /** Runs the action on each shard in turn, under its lock. */
  void forEachShard(Consumer<Shard> action) {
    for (Shard shard : shards) {
      synchronized (shard) {
        action.accept(shard);
      }
    }
  }

  long hash(Bytes key) {
    return hasher.hashBytesToLong(key.array());
  }

  Shard shardOf(long hash) {
    return shards.get(shardIndexOf(hash));
  }

  /** Uses the high half of the hash; the tables use the low half. */
  private int shardIndexOf(long hash) {
    return (int) (((hash >>> Integer.SIZE) * shards.size()) >>> Integer.SIZE);
  }

  private static int shardCount(StoreLimits limits) {
    long wanted =
        limits.maxEntries() < MIN_ENTRIES_TO_SHARD ? 1 : limits.maxBytes() / BYTES_PER_SHARD;
    long useful = wanted <= 1 ? 1 : Math.min(wanted, Runtime.getRuntime().availableProcessors());
    long addressable = 1 + (limits.maxBytes() - 1) / ArenaPages.MAX_BYTES;
    return (int) Math.min(limits.maxEntries(), Math.max(useful, addressable));
  }
}
