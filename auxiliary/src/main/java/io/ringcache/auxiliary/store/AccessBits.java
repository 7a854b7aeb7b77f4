package io.ringcache.auxiliary.store;

/**
 * The 32 bits in which an entry of a tiered store keeps its list and how it has been read.
 *
 * <pre>
 * bits
 *    3  the list that it is in
 *    2  recent reads in memory, up to two
 *    1  it was ever read
 *    1  it was read since its record was written
 *   25  when it was last read from disk, or 0
 * </pre>
 */
final class AccessBits {
  static final int OFTEN = 2;
  static final int EVER_READ = 1 << 5;
  static final int READ_SINCE_WRITTEN = 1 << 6;
  static final int MAX_TICK = (1 << 25) - 1;

  private static final int LIST_MASK = 7;
  private static final int READS_SHIFT = 3;
  private static final int READS_MASK = 3 << READS_SHIFT;
  private static final int TICK_SHIFT = 7;

  private AccessBits() {}

  static int list(int access) {
    return access & LIST_MASK;
  }

  static int withList(int access, int list) {
    return (access & ~LIST_MASK) | list;
  }

  static int reads(int access) {
    return (access & READS_MASK) >>> READS_SHIFT;
  }

  static int withReads(int access, int reads) {
    return (access & ~READS_MASK) | (Math.min(OFTEN, reads) << READS_SHIFT);
  }

  static int tick(int access) {
    return access >>> TICK_SHIFT;
  }

  static int withTick(int access, int tick) {
    return (access & ((1 << TICK_SHIFT) - 1)) | (tick << TICK_SHIFT);
  }
}
