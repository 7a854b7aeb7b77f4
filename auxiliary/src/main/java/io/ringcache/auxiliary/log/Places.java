package io.ringcache.auxiliary.log;

/** Where a record is, as one number: its segment, then its offset there. It is never 0. */
final class Places {
  /** No segment grows to 1 GiB. */
  private static final int OFFSET_BITS = 30;

  private Places() {}

  static long of(long segment, long offset) {
    return (segment << OFFSET_BITS) | offset;
  }

  static long segmentOf(long place) {
    return place >>> OFFSET_BITS;
  }

  static long offsetOf(long place) {
    return place & ((1L << OFFSET_BITS) - 1);
  }
}
