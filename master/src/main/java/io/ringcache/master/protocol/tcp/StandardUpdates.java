package io.ringcache.master.protocol.tcp;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import org.jspecify.annotations.Nullable;

/** The changes that both protocols make. */
public final class StandardUpdates {
  private StandardUpdates() {}

  /** A value that has already expired deletes the key. */
  public static Change put(
      Bytes key, Bytes value, long expiresAtMillis, int flags, long nowMillis) {
    return expiresAtMillis != Entry.NEVER && expiresAtMillis <= nowMillis
        ? new Change.Delete(key)
        : new Change.Put(key, value, expiresAtMillis, flags);
  }

  /** Returns null if there is no live entry, or it expires at that time already. */
  public static @Nullable Change withExpiry(@Nullable Entry live, long expiresAtMillis) {
    return live == null || live.expiresAtMillis() == expiresAtMillis
        ? null
        : new Change.Put(live.key(), live.value(), expiresAtMillis, live.flags());
  }
}
