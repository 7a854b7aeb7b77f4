package io.ringcache.auxiliary.store;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import io.ringcache.common.entry.Found;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * How an entry lies in a block of the arena. With the arena's tag, a 16-byte key and a 100-byte
 * value take 152 bytes.
 *
 * <pre>
 * bytes
 *     4  next entry in the hash bucket
 *  4, 4  newer and older entry in the LRU list
 *     8  version
 *     8  expiry (44 bits), key length (11), traits (4), bits of the hash (5)
 *     4  value length (26 bits), segment mark (6)
 *  8, 4  only with a disk tier: the location of its record, and its {@link AccessBits}
 *        key, client flags unless they are zero, value unless it is only on disk
 * </pre>
 */
final class EntryLayout {
  /** The segment mark of an entry whose key the log does not hold. */
  static final int NOT_LOGGED = 0;

  /** The mark of every other entry, where the location says which segment has it. */
  static final int LOGGED = 1;

  private static final int BUCKET_NEXT_AT = Arena.TAG_BYTES;
  private static final int NEWER_AT = BUCKET_NEXT_AT + 4;
  private static final int OLDER_AT = NEWER_AT + 4;
  private static final int VERSION_AT = OLDER_AT + 4;
  private static final int META_AT = VERSION_AT + 8;
  private static final int LENGTH_AT = META_AT + 8;
  private static final int LOCATION_AT = LENGTH_AT + 4;
  private static final int ACCESS_AT = LOCATION_AT + 8;

  /** About what a record and its line in the index take, beside the value and twice the key. */
  private static final int LOGGED_OVERHEAD_BYTES = 48;

  private static final int KEY_LENGTH_SHIFT = 44;
  private static final int KEY_LENGTH_MASK = (1 << 11) - 1;
  private static final long TOMBSTONE = 1L << 55;
  private static final long HAS_FLAGS = 1L << 56;
  private static final long DIRTY = 1L << 57;
  private static final long ON_DISK = 1L << 58;
  private static final long HASH_BITS = -1L << 59;
  private static final long IDENTITY = HASH_BITS | (long) KEY_LENGTH_MASK << KEY_LENGTH_SHIFT;
  private static final int CACHE_LINE_BYTES = 64;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private static final int MARK_SHIFT = 26;
  private static final int MARKS = (1 << 6) - 1;
  private static final int VALUE_LENGTH_MASK = (1 << MARK_SHIFT) - 1;

  private final Arena arena;
  private final ArenaPages pages;
  private final int headerBytes;
  private final ByteBuffer scratchKey = ByteBuffer.allocate(Entry.MAX_KEY_BYTES);
  private final ByteBuffer scratchFlags = ByteBuffer.allocate(Integer.BYTES);

  EntryLayout(Arena arena, int headerBytes) {
    this.headerBytes = headerBytes;
    this.arena = arena;
    pages = arena.pages;
  }

  static int headerBytes(boolean tiered) {
    return (tiered ? ACCESS_AT + 4 : LOCATION_AT) - Arena.TAG_BYTES;
  }

  int maxBytesBesideValue() {
    return headerBytes + Entry.MAX_KEY_BYTES + Integer.BYTES;
  }

  int payloadBytes(EntrySlice entry) {
    return headerBytes
        + entry.keyLength
        + (entry.flags == 0 ? 0 : Integer.BYTES)
        + entry.valueLength;
  }

  /** Whether the entry, which has the same key, can be written over this one where it lies. */
  boolean hasShapeOf(int ref, EntrySlice entry) {
    return valueBytes(ref) == entry.valueLength
        && (pages.getLong(ref, META_AT) & (HAS_FLAGS | TOMBSTONE)) == traitsOf(entry);
  }

  /** Segments far apart share a mark, which at worst makes compaction copy an entry early. */
  static int markOf(long segment) {
    return 1 + (int) (segment % MARKS);
  }

  /** Fills a block, all but its links. An entry that lacks its value has that on disk. */
  void write(int ref, EntrySlice entry, long hash, int valueBytes, int mark) {
    arena.write(ref, headerBytes, entry.keys, entry.keyAt, entry.keyLength);
    overwrite(ref, entry, hash, valueBytes, mark);
  }

  /** The same for a block that has the key already. */
  void overwrite(int ref, EntrySlice entry, long hash, int valueBytes, int mark) {
    long traits = traitsOf(entry) | (entry.valueLength == valueBytes ? 0 : ON_DISK);
    int start = pages.offsetOf(ref);
    pages
        .pageOf(ref)
        .putLong(start + VERSION_AT, entry.version)
        .putLong(
            start + META_AT, identityOf(entry.keyLength, hash) | traits | entry.expiresAtMillis)
        .putInt(start + LENGTH_AT, (mark << MARK_SHIFT) | valueBytes);
    int offset = headerBytes + entry.keyLength;
    if (entry.flags != 0) {
      arena.write(ref, offset, scratchFlags.putInt(0, entry.flags), 0, Integer.BYTES);
      offset += Integer.BYTES;
    }
    if (entry.valueParts == null) {
      arena.write(ref, offset, entry.values, entry.valueAt, entry.valueLength);
    } else {
      arena.write(ref, offset, entry.valueParts);
    }
  }

  /** True for the key's entry, and for one in 32 of the others with a key of that length. */
  boolean mayHaveKey(int ref, int keyLength, long hash) {
    return (pages.getLong(ref, META_AT) & IDENTITY) == identityOf(keyLength, hash);
  }

  /** For an entry whose key has this length. */
  @SuppressWarnings("ByteBufferBackingArray") // It wraps a whole array.
  boolean hasKey(int ref, byte[] keys, int at, int length) {
    ByteBuffer page = pages.pageOf(ref);
    int start = pages.offsetOf(ref);
    if (length < Long.BYTES || Arena.isChained(page.getInt(start))) {
      return Arrays.equals(scratchKey.array(), 0, readKey(ref, scratchKey), keys, at, at + length);
    }
    int keyAt = start + Arena.TAG_BYTES + headerBytes;
    int last = length - Long.BYTES;
    for (int i = 0; i < last; i += Long.BYTES) {
      if (page.getLong(keyAt + i) != (long) LONGS.get(keys, at + i)) {
        return false;
      }
    }
    return page.getLong(keyAt + last) == (long) LONGS.get(keys, at + last);
  }

  /** Loads the cache lines of the header. The result means nothing. */
  int peekAtHeader(int ref) {
    return arena.peek(ref, 0) + arena.peek(ref, LENGTH_AT);
  }

  /** Loads the rest of a small entry. */
  int peekAtBody(int ref) {
    int last = arena.unitsOf(ref) * ArenaPages.UNIT_BYTES - 1;
    return arena.peek(ref, Math.min(LENGTH_AT + CACHE_LINE_BYTES, last))
        + arena.peek(ref, Math.min(LENGTH_AT + 2 * CACHE_LINE_BYTES, last));
  }

  /** Loads the links that moving an entry in its list would change. */
  int peekAtNeighbours(int ref) {
    return arena.peek(newer(ref), OLDER_AT) + arena.peek(older(ref), NEWER_AT);
  }

  Found read(int ref, Bytes key, int maxValueBytes) {
    int valueBytes = valueBytes(ref);
    Bytes value =
        valueBytes > maxValueBytes || isOnDisk(ref)
            ? Bytes.EMPTY
            : copyOut(ref, valueOffset(ref), valueBytes);
    Entry entry =
        new Entry(key, value, version(ref), expiresAtMillis(ref), flags(ref), isTombstone(ref));
    return new Found(entry, valueBytes);
  }

  /** Fills in the slice, which has the key, and copies the value to the sink if it is wanted. */
  void read(int ref, EntrySlice head, boolean withValue, EntrySlice.Sink sink) {
    ByteBuffer page = pages.pageOf(ref);
    int start = pages.offsetOf(ref);
    long meta = page.getLong(start + META_AT);
    boolean hasFlags = (meta & HAS_FLAGS) != 0;
    head.version = page.getLong(start + VERSION_AT);
    head.expiresAtMillis = meta & Entry.MAX_EXPIRY_MILLIS;
    head.flags = hasFlags ? flags(ref) : 0;
    head.tombstone = (meta & TOMBSTONE) != 0;
    head.valueLength = page.getInt(start + LENGTH_AT) & VALUE_LENGTH_MASK;
    ByteBuffer into = sink.accept(head, withValue);
    if (withValue) {
      int offset = headerBytes + head.keyLength + (hasFlags ? Integer.BYTES : 0);
      arena.read(ref, offset, into, into.position(), head.valueLength);
    }
  }

  Bytes key(int ref) {
    return copyOut(ref, headerBytes, keyBytes(ref));
  }

  /** Copies the key to the start of the array and returns its length. */
  int readKey(int ref, ByteBuffer into) {
    int length = keyBytes(ref);
    arena.read(ref, headerBytes, into, 0, length);
    return length;
  }

  Bytes valueStart(int ref, int count) {
    return copyOut(ref, valueOffset(ref), Math.min(count, valueBytes(ref)));
  }

  int keyBytes(int ref) {
    return (int) (pages.getLong(ref, META_AT) >>> KEY_LENGTH_SHIFT) & KEY_LENGTH_MASK;
  }

  int valueBytes(int ref) {
    return pages.getInt(ref, LENGTH_AT) & VALUE_LENGTH_MASK;
  }

  long version(int ref) {
    return pages.getLong(ref, VERSION_AT);
  }

  long expiresAtMillis(int ref) {
    return pages.getLong(ref, META_AT) & Entry.MAX_EXPIRY_MILLIS;
  }

  void setExpiry(int ref, long version, long expiresAtMillis) {
    pages.putLong(ref, VERSION_AT, version);
    pages.putLong(
        ref, META_AT, (pages.getLong(ref, META_AT) & ~Entry.MAX_EXPIRY_MILLIS) | expiresAtMillis);
  }

  boolean isExpiredAt(int ref, long nowMillis) {
    long expiry = expiresAtMillis(ref);
    return expiry != Entry.NEVER && expiry <= nowMillis;
  }

  boolean isTombstone(int ref) {
    return has(ref, TOMBSTONE);
  }

  /** Whether the log has yet to get this state of the key. */
  boolean isDirty(int ref) {
    return has(ref, DIRTY);
  }

  void setDirty(int ref) {
    pages.putLong(ref, META_AT, pages.getLong(ref, META_AT) | DIRTY);
  }

  /** The mark of the segment with the key's last record, which may be of an earlier state. */
  int mark(int ref) {
    return pages.getInt(ref, LENGTH_AT) >>> MARK_SHIFT;
  }

  void setLogged(int ref, int mark) {
    pages.putLong(ref, META_AT, pages.getLong(ref, META_AT) & ~DIRTY);
    pages.putInt(ref, LENGTH_AT, (mark << MARK_SHIFT) | valueBytes(ref));
  }

  boolean isOnDisk(int ref) {
    return has(ref, ON_DISK);
  }

  /** About what the entry takes of the arena. */
  int memoryBytes(int ref) {
    return ArenaPages.UNIT_BYTES
        + headerBytes
        + keyBytes(ref)
        + (isOnDisk(ref) ? 0 : valueBytes(ref));
  }

  /** About what the entry takes of a tiered log. */
  long loggedBytes(int ref) {
    return LOGGED_OVERHEAD_BYTES + 2L * keyBytes(ref) + valueBytes(ref);
  }

  long location(int ref) {
    return pages.getLong(ref, LOCATION_AT);
  }

  void setLocation(int ref, long location) {
    pages.putLong(ref, LOCATION_AT, location);
  }

  int access(int ref) {
    return pages.getInt(ref, ACCESS_AT);
  }

  void setAccess(int ref, int access) {
    pages.putInt(ref, ACCESS_AT, access);
  }

  int bucketNext(int ref) {
    return pages.getInt(ref, BUCKET_NEXT_AT);
  }

  void setBucketNext(int ref, int next) {
    pages.putInt(ref, BUCKET_NEXT_AT, next);
  }

  int newer(int ref) {
    return pages.getInt(ref, NEWER_AT);
  }

  void setNewer(int ref, int newer) {
    pages.putInt(ref, NEWER_AT, newer);
  }

  int older(int ref) {
    return pages.getInt(ref, OLDER_AT);
  }

  void setOlder(int ref, int older) {
    pages.putInt(ref, OLDER_AT, older);
  }

  private static long traitsOf(EntrySlice entry) {
    return (entry.tombstone ? TOMBSTONE : 0) | (entry.flags == 0 ? 0 : HAS_FLAGS);
  }

  /** The bits of the hash are the lowest of its high half, which pick neither shard nor bucket. */
  private static long identityOf(int keyLength, long hash) {
    return (hash >>> Integer.SIZE << 59) | (long) keyLength << KEY_LENGTH_SHIFT;
  }

  private int flags(int ref) {
    if (!has(ref, HAS_FLAGS)) {
      return 0;
    }
    arena.read(ref, headerBytes + keyBytes(ref), scratchFlags, 0, Integer.BYTES);
    return scratchFlags.getInt(0);
  }

  private int valueOffset(int ref) {
    return headerBytes + keyBytes(ref) + (has(ref, HAS_FLAGS) ? Integer.BYTES : 0);
  }

  private boolean has(int ref, long trait) {
    return (pages.getLong(ref, META_AT) & trait) != 0;
  }

  private Bytes copyOut(int ref, int offset, int length) {
    byte[] array = new byte[length];
    arena.read(ref, offset, ByteBuffer.wrap(array), 0, length);
    return Bytes.wrap(array);
  }
}
