package io.ringcache.common.entry;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * An {@link Entry} whose key and value are parts of someone else's buffers. It is filled again for
 * each request, so that a node serves plain reads and writes without making objects. Whoever is
 * handed one must not keep it.
 */
public final class EntrySlice {
  private static final ByteBuffer EMPTY = ByteBuffer.allocate(0);

  /** On the heap. The key is {@link #keyLength} bytes from {@link #keyAt} on. */
  public ByteBuffer keys = EMPTY;

  public int keyAt;
  public int keyLength;
  public ByteBuffer values = EMPTY;
  public int valueAt;

  /** If it is not null, the value is what remains of these, and not in {@link #values}. */
  public ByteBuffer @Nullable [] valueParts;

  public int valueLength;
  public long version;
  public long expiresAtMillis;
  public int flags;
  public boolean tombstone;

  /** Takes an entry that is being read, straight from where it rests. */
  public interface Sink {
    /**
     * Given all of the entry but its value. Returns a buffer whose position is where the value is
     * to be put, if it comes along.
     */
    ByteBuffer accept(EntrySlice head, boolean withValue);
  }

  public static EntrySlice of(Entry entry) {
    EntrySlice slice = new EntrySlice();
    slice.keys = ByteBuffer.wrap(entry.key().array());
    slice.keyLength = entry.key().length();
    if (entry.value().isShared()) {
      slice.valueParts = entry.value().parts();
    } else {
      slice.values = ByteBuffer.wrap(entry.value().array());
    }
    slice.valueLength = entry.value().length();
    slice.version = entry.version();
    slice.expiresAtMillis = entry.expiresAtMillis();
    slice.flags = entry.flags();
    slice.tombstone = entry.tombstone();
    return slice;
  }

  public Bytes copyKey() {
    return copy(keys, keyAt, keyLength);
  }

  public Entry copyEntry() {
    return new Entry(copyKey(), copyValue(), version, expiresAtMillis, flags, tombstone);
  }

  /** Whether a client may see it. */
  public boolean isLiveAt(long nowMillis) {
    return Entry.isLive(tombstone, expiresAtMillis, nowMillis);
  }

  private Bytes copyValue() {
    if (valueParts == null) {
      return copy(values, valueAt, valueLength);
    }
    ByteBuffer whole = ByteBuffer.allocate(valueLength);
    for (ByteBuffer part : valueParts) {
      whole.put(part.duplicate());
    }
    return Bytes.wrap(whole.array());
  }

  private static Bytes copy(ByteBuffer from, int at, int length) {
    byte[] bytes = new byte[length];
    from.get(at, bytes);
    return Bytes.wrap(bytes);
  }
}
