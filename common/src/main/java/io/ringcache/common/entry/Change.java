package io.ringcache.common.entry;

/** What a client wants a key to become. A version turns it into an {@link Entry}. */
public sealed interface Change {
  Bytes key();

  Entry toEntry(long version, long nowMillis);

  /** Gives the key a value. */
  record Put(Bytes key, Bytes value, long expiresAtMillis, int flags) implements Change {
    @Override
    public Entry toEntry(long version, long nowMillis) {
      return new Entry(key, value, version, expiresAtMillis, flags, false);
    }
  }

  /** Deletes the key. */
  record Delete(Bytes key) implements Change {
    @Override
    public Entry toEntry(long version, long nowMillis) {
      return Entry.tombstone(key, version, nowMillis);
    }
  }
}
