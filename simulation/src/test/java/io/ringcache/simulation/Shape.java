package io.ringcache.simulation;

import io.ringcache.auxiliary.store.EvictionSettings;
import io.ringcache.auxiliary.store.StoreLimits;
import java.util.List;

/**
 * The size and settings of a simulated cluster.
 *
 * @param maxEntries of each shard
 * @param hotKeys whether the masters keep copies of hot keys
 * @param uneven whether the nodes differ in size and eviction, and the clocks in speed
 */
record Shape(
    int masters,
    int nodes,
    int replicationFactor,
    long maxEntries,
    long replaceAfterMillis,
    long copyBytesPerSecond,
    int zones,
    boolean hotKeys,
    int shards,
    boolean uneven,
    EvictionSettings eviction) {

  static final long NO_EVICTION = Long.MAX_VALUE;

  /** Two masters, three nodes and the default settings. */
  static final Shape USUAL = new Shape(2, 3, 2, NO_EVICTION, 30_000, 64 << 20);

  /** Too large for the smallest nodes of an uneven cluster. */
  static final int LARGE_VALUE_BYTES = 5_000;

  private static final int SHARD_BYTES = 64 << 10;

  /** Any two clocks stay within the 1% of each other that leases allow for. */
  private static final double MAX_DRIFT = 0.004;

  /** With no zones, no copies of hot keys, one shard, and nodes of one size. */
  Shape(
      int masters,
      int nodes,
      int replicationFactor,
      long maxEntries,
      long replaceAfterMillis,
      long copyBytesPerSecond) {
    this(
        masters,
        nodes,
        replicationFactor,
        maxEntries,
        replaceAfterMillis,
        copyBytesPerSecond,
        0,
        false,
        1,
        false,
        EvictionSettings.DEFAULT);
  }

  static Shape random(World world) {
    int shards = world.oneOf(List.of(1, 1, 3));
    return new Shape(
        world.chance(0.25) ? 1 : 2,
        world.oneOf(List.of(1, 2, 2, 3, 3, 3, 3, 4, 4, 5)),
        world.oneOf(List.of(1, 2, 2, 2, 2, 2, 3, 3)),
        world.chance(0.45) ? world.oneOf(List.of(6, 18)) / shards : NO_EVICTION,
        world.oneOf(List.of(8_000L, 8_000L, 30_000L)),
        // So slow that faults land in the middle of copying.
        world.oneOf(List.of(2_000L, 64L << 20)),
        world.oneOf(List.of(0, 0, 2, 3)),
        world.chance(0.3),
        shards,
        world.chance(0.3),
        anyEviction(world));
  }

  private static EvictionSettings anyEviction(World world) {
    return new EvictionSettings(
        world.oneOf(List.of(EvictionSettings.Policy.values())), world.chance(0.5));
  }

  Shape withEviction(EvictionSettings settings) {
    return with(zones, hotKeys, shards, settings);
  }

  Shape withZones(int count) {
    return with(count, hotKeys, shards, eviction);
  }

  Shape withHotKeys() {
    return with(zones, true, shards, eviction);
  }

  Shape withShards(int count) {
    return with(zones, hotKeys, count, eviction);
  }

  private Shape with(
      int newZones, boolean newHotKeys, int newShards, EvictionSettings newEviction) {
    return new Shape(
        masters,
        nodes,
        replicationFactor,
        maxEntries,
        replaceAfterMillis,
        copyBytesPerSecond,
        newZones,
        newHotKeys,
        newShards,
        uneven,
        newEviction);
  }

  boolean evicts() {
    return maxEntries != NO_EVICTION;
  }

  StoreLimits limitsOfANode(World world) {
    long shardBytes = uneven && world.chance(0.3) ? StoreLimits.MIN_BYTES : SHARD_BYTES;
    boolean unlimited = !evicts() || (uneven && world.chance(0.4));
    return new StoreLimits(
        shards * shardBytes,
        unlimited ? NO_EVICTION : shards * maxEntries,
        0,
        uneven ? anyEviction(world) : eviction);
  }

  double driftOfAClock(World world) {
    return uneven ? world.random.nextDouble(-MAX_DRIFT, MAX_DRIFT) : 0;
  }

  /** The zone of the master or the node with this number. */
  String zoneOf(int number) {
    return zones == 0 ? "" : "zone" + number % zones;
  }
}
