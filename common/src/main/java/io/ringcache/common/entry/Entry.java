package io.ringcache.common.entry;

import io.ringcache.common.time.ClusterTime;

/**
 * One state of a key, as it travels and rests. Copying never changes any part of it.
 *
 * @param version orders the states of one key; always positive
 * @param expiresAtMillis cluster time from which the entry is gone, or {@link #NEVER}
 * @param flags 32 bits that belong to the client
 * @param tombstone whether this records a delete; it then has no value, and always expires
 */
public record Entry(
    Bytes key, Bytes value, long version, long expiresAtMillis, int flags, boolean tombstone) {
  public static final int MAX_KEY_BYTES = 1024;
  public static final int MAX_VALUE_BYTES = 32 << 20;
  public static final long NEVER = 0;

  /** Expiry times fit in 44 bits, which lasts until the year 2527. */
  public static final long MAX_EXPIRY_MILLIS = (1L << 44) - 1;

  /** Long enough for repair to spread a delete that a dying master left half done. */
  public static final long TOMBSTONE_LIFE_MILLIS = 60_000;

  public Entry {
    check(key.length(), value.length(), version, expiresAtMillis, tombstone);
  }

  /** Throws an {@link IllegalArgumentException} unless these can be the parts of an entry. */
  public static void check(
      int keyBytes, int valueBytes, long version, long expiresAtMillis, boolean tombstone) {
    if (keyBytes < 1 || keyBytes > MAX_KEY_BYTES) {
      throw new IllegalArgumentException("a key of " + keyBytes + " bytes");
    }
    if (valueBytes > (tombstone ? 0 : MAX_VALUE_BYTES)) {
      throw new IllegalArgumentException("a value of " + valueBytes + " bytes");
    }
    if (version <= 0) {
      throw new IllegalArgumentException("version " + version);
    }
    if (expiresAtMillis < (tombstone ? 1 : 0) || expiresAtMillis > MAX_EXPIRY_MILLIS) {
      throw new IllegalArgumentException("expiry " + expiresAtMillis);
    }
  }

  public static Entry of(Bytes key, Bytes value, long version, long expiresAtMillis) {
    return new Entry(key, value, version, expiresAtMillis, 0, false);
  }

  public static Entry tombstone(Bytes key, long version, long nowMillis) {
    return new Entry(key, Bytes.EMPTY, version, nowMillis + TOMBSTONE_LIFE_MILLIS, 0, true);
  }

  /** Whether a client may see it: neither deleted nor expired. */
  public boolean isLiveAt(long nowMillis) {
    return isLive(tombstone, expiresAtMillis, nowMillis);
  }

  /** The same, but it reads the clock only for an entry that can expire. */
  public boolean isLiveBy(ClusterTime time) {
    return expiresAtMillis == NEVER || isLiveAt(time.nowMillis());
  }

  static boolean isLive(boolean tombstone, long expiresAtMillis, long nowMillis) {
    return !tombstone && (expiresAtMillis == NEVER || nowMillis < expiresAtMillis);
  }

  public Entry withVersion(long newVersion) {
    return new Entry(key, value, newVersion, expiresAtMillis, flags, tombstone);
  }
}
