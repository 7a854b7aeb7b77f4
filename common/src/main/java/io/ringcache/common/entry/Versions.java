package io.ringcache.common.entry;

/**
 * The layout of a version, from the top bit down: a zero, 42 bits of cluster time, an 11-bit
 * counter, one bit that is set when a node chose the version, and a 9-bit tag of the master. The
 * last two keep different writers from ever choosing the same number.
 */
public final class Versions {
  public static final int TAG_MASK = (1 << 9) - 1;

  private static final int CHOSEN_BY_NODE = 1 << 9;
  private static final int WRITER_BITS = 10;
  private static final int TIME_SHIFT = 21;

  private Versions() {}

  /** The lowest version of the given millisecond. */
  public static long at(long millis) {
    return millis << TIME_SHIFT;
  }

  /** A master's next version above {@code floor}. */
  public static long after(long floor, int tag) {
    return ((floor >> WRITER_BITS) + 1) << WRITER_BITS | tag;
  }

  /** The master's proposal if it is above {@code toBeat}, or else the next version that is. */
  public static long beating(long toBeat, long proposed) {
    return proposed > toBeat
        ? proposed
        : after(toBeat, (int) (proposed & TAG_MASK)) | CHOSEN_BY_NODE;
  }
}
