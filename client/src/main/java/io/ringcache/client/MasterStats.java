package io.ringcache.client;

import java.util.List;

/** One master's counts since its start, over all protocols. A rate is the difference of two. */
public record MasterStats(
    String addr,
    long uptimeMillis,
    long reads,
    long writes,
    long hits,
    long misses,
    long errors,
    Latency latency) {

  /**
   * A histogram of response times.
   *
   * @param counts the requests in each bucket; the last is for those past every bound
   */
  public record Latency(List<Double> boundsMillis, List<Long> counts) {}
}
