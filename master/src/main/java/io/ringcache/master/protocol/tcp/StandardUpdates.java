package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.update.Update;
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

  /** Gives the live entry, if there is one, this expiry. */
  public static Update withExpiry(long expiresAtMillis) {
    return new WithExpiry(expiresAtMillis);
  }

  private record WithExpiry(long expiresAtMillis) implements Update {
    @Override
    public @Nullable Change apply(@Nullable Entry live) {
      return live == null || isDoneIn(live)
          ? null
          : new Change.Put(live.key(), live.value(), expiresAtMillis, live.flags());
    }

    @Override
    public boolean isDoneIn(Entry live) {
      return live.expiresAtMillis() == expiresAtMillis;
    }
  }
}
