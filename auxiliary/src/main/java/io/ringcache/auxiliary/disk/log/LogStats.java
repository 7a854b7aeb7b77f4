package io.ringcache.auxiliary.disk.log;

/**
 * The size and the work of a node's log. All but the size count from the start of the process.
 *
 * @param admittedBytes the part of {@code writtenBytes} that was entries new to a disk tier
 * @param flushes flushes that succeeded, with or without anything to write
 * @param failures flushes that failed
 * @param compactions segments that compaction deleted
 */
public record LogStats(
    long diskBytes,
    long writtenBytes,
    long admittedBytes,
    long flushes,
    long failures,
    long compactions) {
  public static final LogStats NONE = new LogStats(0, 0, 0, 0, 0, 0);
}
