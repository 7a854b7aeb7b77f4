package io.ringcache.auxiliary.store;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.nio.ByteBuffer;

/**
 * How an entry lies in a block of the arena. With the arena's tag, a 16-byte key and a 100-byte
 * value take 152 bytes.
 *
 * <pre>
 * bytes
 *     4  next entry in the hash bucket
 *  4, 4  newer and older entry in the LRU list
 *     8  version
 *     8  expiry (44 bits), key length (11), traits (3 used, 6 spare)
 *     4  value length (26 bits), segment mark (6)
 *        key, client flags unless they are zero, value
 * </pre>
 */
final class EntryLayout {
  /** The segment mark of an entry whose key the log does not hold. */
  static final int NOT_LOGGED = 0;

  private static final int BUCKET_NEXT_AT = Arena.TAG_BYTES;
  private static final int NEWER_AT = BUCKET_NEXT_AT + 4;
  private static final int OLDER_AT = NEWER_AT + 4;
  private static final int VERSION_AT = OLDER_AT + 4;
  private static final int META_AT = VERSION_AT + 8;
  private static final int LENGTH_AT = META_AT + 8;
  private static final int HEADER_BYTES = Arena.CONTIGUOUS_BYTES;

  private static final int KEY_LENGTH_SHIFT = 44;
  private static final int KEY_LENGTH_MASK = (1 << 11) - 1;
  private static final long TOMBSTONE = 1L << 55;
  private static final long HAS_FLAGS = 1L << 56;
  private static final long DIRTY = 1L << 57;
  private static final int MARK_SHIFT = 26;
  private static final int MARKS = (1 << 6) - 1;
  private static final int VALUE_LENGTH_MASK = (1 << MARK_SHIFT) - 1;

  static final int MAX_BYTES_BESIDE_VALUE = HEADER_BYTES + Entry.MAX_KEY_BYTES + Integer.BYTES;

  private final Arena arena;
  private final Pages pages;

  EntryLayout(Arena arena) {
    this.arena = arena;
    pages = arena.pages;
  }

  static int payloadBytes(Entry entry) {
    int flagsBytes = entry.flags() == 0 ? 0 : Integer.BYTES;
    return HEADER_BYTES + entry.key().length() + flagsBytes + entry.value().length();
  }

  /** Segments far apart share a mark, which at worst makes compaction copy an entry early. */
  static int markOf(long segment) {
    return 1 + (int) (segment % MARKS);
  }

  /** Fills a new block, all but its links. */
  void write(int ref, Entry entry, int mark) {
    long traits = (entry.tombstone() ? TOMBSTONE : 0) | (entry.flags() == 0 ? 0 : HAS_FLAGS);
    long keyLength = entry.key().length();
    pages.putLong(ref, VERSION_AT, entry.version());
    pages.putLong(ref, META_AT, traits | (keyLength << KEY_LENGTH_SHIFT) | entry.expiresAtMillis());
    pages.putInt(ref, LENGTH_AT, (mark << MARK_SHIFT) | entry.value().length());
    arena.write(ref, HEADER_BYTES, entry.key().array());
    int offset = HEADER_BYTES + entry.key().length();
    if (entry.flags() != 0) {
      arena.write(ref, offset, ByteBuffer.allocate(Integer.BYTES).putInt(entry.flags()).array());
      offset += Integer.BYTES;
    }
    arena.write(ref, offset, entry.value().array());
  }

  Found read(int ref, Bytes key, int maxValueBytes) {
    int offset = HEADER_BYTES + key.length();
    int flags = 0;
    if (has(ref, HAS_FLAGS)) {
      flags = ByteBuffer.wrap(copyOut(ref, offset, Integer.BYTES).array()).getInt();
      offset += Integer.BYTES;
    }
    int valueBytes = valueBytes(ref);
    Bytes value = valueBytes > maxValueBytes ? Bytes.EMPTY : copyOut(ref, offset, valueBytes);
    Entry entry =
        new Entry(key, value, version(ref), expiresAtMillis(ref), flags, isTombstone(ref));
    return new Found(entry, valueBytes);
  }

  Bytes key(int ref) {
    return copyOut(ref, HEADER_BYTES, keyBytes(ref));
  }

  /** Copies the key to the start of the array and returns its length. */
  int readKey(int ref, byte[] into) {
    int length = keyBytes(ref);
    arena.read(ref, HEADER_BYTES, into, length);
    return length;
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

  private boolean has(int ref, long trait) {
    return (pages.getLong(ref, META_AT) & trait) != 0;
  }

  private Bytes copyOut(int ref, int offset, int length) {
    byte[] array = new byte[length];
    arena.read(ref, offset, array, length);
    return Bytes.wrap(array);
  }
}
