package io.ringcache.auxiliary.store;

/**
 * How a store's entries are divided between memory and disk.
 *
 * @param entriesOnDisk entries whose value is not in memory
 * @param indexBytes the memory that those take
 * @param unwrittenBytes the memory of entries that wait for the log
 * @param liveBytes about how much of the log's files is current
 * @param promotions values that came back to memory
 * @param unreadEvictions evictions of entries that no client had read
 */
public record TierStats(
    long entriesOnDisk,
    long indexBytes,
    long unwrittenBytes,
    long liveBytes,
    long promotions,
    long unreadEvictions) {
  static final TierStats NONE = new TierStats(0, 0, 0, 0, 0, 0);

  TierStats plus(TierStats other) {
    return new TierStats(
        entriesOnDisk + other.entriesOnDisk,
        indexBytes + other.indexBytes,
        unwrittenBytes + other.unwrittenBytes,
        liveBytes + other.liveBytes,
        promotions + other.promotions,
        unreadEvictions + other.unreadEvictions);
  }
}
