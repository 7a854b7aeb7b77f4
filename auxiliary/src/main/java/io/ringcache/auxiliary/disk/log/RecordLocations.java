package io.ringcache.auxiliary.disk.log;

/** Where a record is, as one number: its segment, then its offset there. It is never 0. */
final class RecordLocations {
  /** No segment grows to 1 GiB. */
  private static final int OFFSET_BITS = 30;

  private RecordLocations() {}

  static long of(long segment, long offset) {
    return (segment << OFFSET_BITS) | offset;
  }

  static long segmentOf(long location) {
    return location >>> OFFSET_BITS;
  }

  static long offsetOf(long location) {
    return location & ((1L << OFFSET_BITS) - 1);
  }
}
