package io.ringcache.auxiliary.disk.log;

/** How the disk tier divides DISK_CAPACITY. */
record DiskQuota(long bytes) {
  private static final int SEGMENTS = 64;
  private static final long MAX_SEGMENT_BYTES = 64 << 20;

  /** Frame, fields and the entry in the index, for the longest key; and a checkpoint. */
  private static final int BYTES_BESIDE_VALUE = 2 * RecordCodec.MAX_BYTES_BESIDE_VALUE + 256;

  long segmentBytes() {
    return Math.min(MAX_SEGMENT_BYTES, bytes / SEGMENTS);
  }

  /** What the log never exceeds. The rest is for the node's small files. */
  long limitBytes() {
    return bytes - segmentBytes();
  }

  /** Above this, old segments are reclaimed. The rest lets that be spread among new writes. */
  long fullBytes() {
    return bytes / 100 * 85;
  }

  /** Up to this much current data nothing is evicted; above, copying it would cost too much. */
  long keptBytes() {
    return bytes / 100 * 70;
  }

  /** At most what appending a value of this size adds to the files. */
  static long costOf(int valueBytes) {
    return (long) valueBytes + BYTES_BESIDE_VALUE;
  }
}
