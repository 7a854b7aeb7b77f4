package io.ringcache.common.probe;

import java.util.List;

/**
 * What a node says of how its memory is used. The figures come from samples.
 *
 * @param crowded whether it is at least half full
 * @param keys its entries, each divided by the number of its copies, so that all nodes' add up to
 *     the keys
 * @param keysWithCopy the share of those that another reader holds too
 * @param hitsWithCopy the same for the reads that it answers
 * @param hits its recent hits. A read counts half as much after each half hour.
 * @param misses for each of {@link #MEMORY_FACTORS}, how many reads would have missed in that time
 */
public record UseStats(
    boolean crowded,
    double keys,
    double keysWithCopy,
    double hitsWithCopy,
    double hits,
    List<Double> misses) {
  public static final List<Double> MEMORY_FACTORS = List.of(0.5, 1.0, 2.0, 4.0);

  private static final double HALF_LIFE_MILLIS = 30 * 60_000;

  /** What a read counts for after this time. */
  public static double weightAfter(long millis) {
    return Math.pow(0.5, millis / HALF_LIFE_MILLIS);
  }
}
