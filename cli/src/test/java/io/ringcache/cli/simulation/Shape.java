package io.ringcache.cli.simulation;

import java.util.List;

/** The size and settings of a simulated cluster. */
record Shape(
    int masters,
    int nodes,
    int replicationFactor,
    long maxEntries,
    long replaceAfterMillis,
    long copyBytesPerSecond,
    int zones,
    boolean shadows) {

  static final long NO_EVICTION = Long.MAX_VALUE;

  /** Two masters, three nodes and the default settings. */
  static final Shape USUAL = new Shape(2, 3, 2, NO_EVICTION, 30_000, 64 << 20);

  /** With no zones and no shadows. */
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
        false);
  }

  static Shape random(World world) {
    return new Shape(
        world.chance(0.15) ? 1 : 2,
        world.oneOf(List.of(1, 2, 2, 3, 3, 3, 3, 4, 4, 5)),
        world.oneOf(List.of(1, 2, 2, 2, 2, 2, 3, 3)),
        world.chance(0.2) ? 5 : NO_EVICTION,
        world.oneOf(List.of(8_000L, 30_000L)),
        // So slow that faults land in the middle of copying.
        world.oneOf(List.of(2_000L, 64L << 20)),
        world.oneOf(List.of(0, 0, 2, 3)),
        world.chance(0.3));
  }

  boolean evicts() {
    return maxEntries != NO_EVICTION;
  }

  /** The zone of the master or the node with this number. */
  String zoneOf(int number) {
    return zones == 0 ? "" : "zone" + number % zones;
  }
}
