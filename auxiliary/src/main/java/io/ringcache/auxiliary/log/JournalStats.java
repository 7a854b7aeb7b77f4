package io.ringcache.auxiliary.log;

/**
 * The size and the work of a node's log. All but the size count from the start of the process.
 *
 * @param flushes flushes that succeeded, with or without anything to write
 * @param failures flushes that failed
 * @param compactions segments that compaction deleted
 */
public record JournalStats(
    long diskBytes, long writtenBytes, long flushes, long failures, long compactions) {}
