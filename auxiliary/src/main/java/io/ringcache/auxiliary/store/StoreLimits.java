package io.ringcache.auxiliary.store;

/**
 * How much a store may hold.
 *
 * @param maxBytes bounds entries, links and hash table together
 * @param maxEntries bounds the entries other than tombstones; {@link Long#MAX_VALUE} for no limit
 */
public record StoreLimits(long maxBytes, long maxEntries) {
  public static final long MIN_BYTES = 4096;

  public StoreLimits {
    if (maxBytes < MIN_BYTES) {
      throw new IllegalArgumentException(
          "a store needs at least " + MIN_BYTES + " bytes, not " + maxBytes);
    }
    if (maxEntries < 1) {
      throw new IllegalArgumentException("a store needs at least 1 entry, not " + maxEntries);
    }
  }
}
