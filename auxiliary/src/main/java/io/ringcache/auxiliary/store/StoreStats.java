package io.ringcache.auxiliary.store;

/**
 * What a store holds, and what it has let go.
 *
 * @param entries entries other than tombstones, with the expired ones that are not yet freed
 * @param usedBytes memory taken by entries, tombstones and the hash table
 * @param evictions entries other than tombstones that left to make room
 * @param expirations entries other than tombstones that were freed after their expiry
 */
public record StoreStats(
    long entries,
    long tombstones,
    long usedBytes,
    long maxBytes,
    long evictions,
    long expirations) {

  StoreStats plus(StoreStats other) {
    return new StoreStats(
        entries + other.entries,
        tombstones + other.tombstones,
        usedBytes + other.usedBytes,
        maxBytes + other.maxBytes,
        evictions + other.evictions,
        expirations + other.expirations);
  }
}
