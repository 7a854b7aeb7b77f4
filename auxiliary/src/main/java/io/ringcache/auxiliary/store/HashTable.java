package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import com.dynatrace.hash4j.hashing.Hasher64;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;

/**
 * A chained hash table that grows by linear hashing: an insert splits at most one bucket, so growth
 * never stalls. A split moves keys only to a higher bucket. A walk in bucket order therefore meets
 * every key that stays in the table, however the table grows between its steps.
 *
 * <p>One bit per bucket says that it may hold dirty entries, so the log finds them without a
 * search.
 */
final class HashTable {
  private static final int SHARD_BYTES_PER_BUCKET = 128;

  /** Up to here there is a bucket for each entry. Beyond, memory counts more, and two share one. */
  private static final int ROOMY_BUCKETS = 1 << 16;

  private final EntryLayout layout;
  private final Hasher64 hasher;
  private final int maxBuckets;
  private final PagedInts heads;
  private final PagedInts dirtyBits;
  private final byte[] scratchKey = new byte[Entry.MAX_KEY_BYTES];
  private final ByteBuffer scratch = ByteBuffer.wrap(scratchKey);
  private int buckets = 1;
  private int size;

  HashTable(
      long shardBytes, EntryLayout layout, Hasher64 hasher, IntFunction<ByteBuffer> allocator) {
    this.layout = layout;
    this.hasher = hasher;
    maxBuckets = maxBuckets(shardBytes);
    heads = new PagedInts(maxBuckets, allocator);
    dirtyBits = new PagedInts(wordsFor(maxBuckets), allocator);
  }

  /** What the table of a shard of this size takes when it is fully grown. */
  static long reservedBytes(long shardBytes) {
    return bytesFor(maxBuckets(shardBytes));
  }

  long usedBytes() {
    return size == 0 ? 0 : bytesFor(buckets);
  }

  int size() {
    return size;
  }

  int buckets() {
    return buckets;
  }

  int head(int bucket) {
    return heads.get(bucket);
  }

  int find(Bytes key, long hash) {
    return find(key.array(), 0, key.length(), hash);
  }

  @SuppressWarnings("ByteBufferBackingArray") // The keys of a slice are a whole array.
  int find(EntrySlice entry, long hash) {
    return find(entry.keys.array(), entry.keyAt, entry.keyLength, hash);
  }

  private int find(byte[] keys, int at, int length, long hash) {
    for (int ref = head(bucketOf(hash)); ref != NONE; ref = layout.bucketNext(ref)) {
      if (layout.mayHaveKey(ref, length, hash) && layout.hasKey(ref, keys, at, length)) {
        return ref;
      }
    }
    return NONE;
  }

  long hashOf(int ref) {
    return hasher.hashBytesToLong(scratchKey, 0, layout.readKey(ref, scratch));
  }

  /** Allocates all that the next insert needs, so that running out of memory breaks no links. */
  void reserve() {
    int last = Math.min(buckets, maxBuckets - 1);
    heads.reserve(last);
    dirtyBits.reserve(last / Integer.SIZE);
  }

  void insert(int ref, long hash) {
    push(bucketOf(hash), ref);
    size++;
    if (size > buckets + Math.max(0, buckets - ROOMY_BUCKETS) && buckets < maxBuckets) {
      split();
    }
  }

  void remove(int ref, long hash) {
    int bucket = bucketOf(hash);
    int before = head(bucket);
    if (before == ref) {
      heads.set(bucket, layout.bucketNext(ref));
    } else {
      while (layout.bucketNext(before) != ref) {
        before = layout.bucketNext(before);
      }
      layout.setBucketNext(before, layout.bucketNext(ref));
    }
    size--;
  }

  /** Keeps the number of buckets, on which walks in progress rely. */
  void clear() {
    heads.clear();
    dirtyBits.clear();
    size = 0;
  }

  int bucketOf(long hash) {
    int half = Integer.highestOneBit(buckets);
    int bucket = (int) hash & (2 * half - 1);
    return bucket < buckets ? bucket : bucket - half;
  }

  void setDirty(int bucket, boolean dirty) {
    int word = dirtyBits.get(bucket / Integer.SIZE);
    int bit = 1 << (bucket % Integer.SIZE);
    dirtyBits.set(bucket / Integer.SIZE, dirty ? word | bit : word & ~bit);
  }

  /** How many buckets from this one on are clean, up to the end of its word in the bitmap. */
  int cleanRun(int bucket) {
    int position = bucket % Integer.SIZE;
    int rest = dirtyBits.get(bucket / Integer.SIZE) >>> position;
    return Math.min(Integer.numberOfTrailingZeros(rest), Integer.SIZE - position);
  }

  private void split() {
    int source = buckets - Integer.highestOneBit(buckets);
    int added = buckets++;
    if (cleanRun(source) == 0) {
      setDirty(added, true);
    }
    int ref = head(source);
    heads.set(source, NONE);
    while (ref != NONE) {
      int next = layout.bucketNext(ref);
      push(bucketOf(hashOf(ref)), ref);
      ref = next;
    }
  }

  private void push(int bucket, int ref) {
    layout.setBucketNext(ref, head(bucket));
    heads.set(bucket, ref);
  }

  private static int maxBuckets(long shardBytes) {
    return (int) (shardBytes / SHARD_BYTES_PER_BUCKET);
  }

  private static int wordsFor(int buckets) {
    return (buckets + Integer.SIZE - 1) / Integer.SIZE;
  }

  private static long bytesFor(int buckets) {
    return ((long) buckets + wordsFor(buckets)) * Integer.BYTES;
  }
}
