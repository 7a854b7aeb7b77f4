package io.ringcache.cli.simulation;

import java.util.List;

/** The size and settings of a simulated cluster. */
record Shape(
    int masters,
    int nodes,
    int replicationFactor,
    long maxEntries,
    long replaceAfterMillis,
    long copyBytesPerSecond) {

  static final long NO_EVICTION = Long.MAX_VALUE;

  /** Two masters, three nodes and the default settings. */
  static final Shape USUAL = new Shape(2, 3, 2, NO_EVICTION, 30_000, 64 << 20);

  static Shape random(World world) {
    return new Shape(
        world.chance(0.15) ? 1 : 2,
        world.oneOf(List.of(1, 2, 2, 3, 3, 3, 3, 4, 4, 5)),
        world.oneOf(List.of(1, 2, 2, 2, 2, 2, 3, 3)),
        world.chance(0.2) ? 5 : NO_EVICTION,
        world.oneOf(List.of(8_000L, 30_000L)),
        // So slow that faults land in the middle of copying.
        world.oneOf(List.of(2_000L, 64L << 20)));
  }

  boolean evicts() {
    return maxEntries != NO_EVICTION;
  }
}
