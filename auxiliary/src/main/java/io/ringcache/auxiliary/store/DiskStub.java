package io.ringcache.auxiliary.store;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;

/**
 * An entry whose value is only on disk.
 *
 * @param head all of it but the value
 * @param location where the log has its record, or {@link #NOWHERE} if that was found damaged
 */
public record DiskStub(Found head, long location) {
  public static final long NOWHERE = 0;

  public static DiskStub of(Entry entry, long location) {
    int valueBytes = entry.value().length();
    return new DiskStub(new Found(withValue(entry, Bytes.EMPTY), valueBytes), location);
  }

  public Bytes key() {
    return head.entry().key();
  }

  public long version() {
    return head.entry().version();
  }

  public Entry withValue(Bytes value) {
    return withValue(head.entry(), value);
  }

  private static Entry withValue(Entry it, Bytes value) {
    return new Entry(
        it.key(), value, it.version(), it.expiresAtMillis(), it.flags(), it.tombstone());
  }
}
