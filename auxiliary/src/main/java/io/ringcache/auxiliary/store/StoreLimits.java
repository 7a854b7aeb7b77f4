package io.ringcache.auxiliary.store;

/**
 * How much a store may hold.
 *
 * @param maxBytes bounds entries, links, hash table and ghosts together
 * @param maxEntries bounds the entries other than tombstones; {@link Long#MAX_VALUE} for no limit
 * @param diskBytes the size of the disk tier, or 0 for none
 */
public record StoreLimits(
    long maxBytes, long maxEntries, long diskBytes, EvictionSettings eviction) {
  public static final long MIN_BYTES = 4096;

  private static final int LARGEST_VALUES_PER_DISK = 16;

  public StoreLimits(long maxBytes, long maxEntries) {
    this(maxBytes, maxEntries, 0);
  }

  public StoreLimits(long maxBytes, long maxEntries, long diskBytes) {
    this(maxBytes, maxEntries, diskBytes, EvictionSettings.DEFAULT);
  }

  public StoreLimits {
    if (maxBytes < MIN_BYTES) {
      throw new IllegalArgumentException(
          "a store needs at least " + MIN_BYTES + " bytes, not " + maxBytes);
    }
    if (maxEntries < 1) {
      throw new IllegalArgumentException("a store needs at least 1 entry, not " + maxEntries);
    }
  }

  boolean isTiered() {
    return diskBytes > 0;
  }

  long maxValueBytesOnDisk() {
    return diskBytes / LARGEST_VALUES_PER_DISK;
  }
}
