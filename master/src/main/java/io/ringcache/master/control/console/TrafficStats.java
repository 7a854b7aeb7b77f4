package io.ringcache.master.control.console;

import io.ringcache.common.settings.Address;
import java.util.List;

/**
 * What one master has served since it started, over all protocols: a line of {@code GET /stats}.
 *
 * @param reads keys whose value was asked for: the hits and the misses
 * @param writes keys that were sent to the nodes to be stored or deleted
 * @param errors answers that were errors; a miss or a failed condition is none
 */
record TrafficStats(
    Address addr,
    long uptimeMillis,
    long reads,
    long writes,
    long hits,
    long misses,
    long errors,
    Latency latency) {

  /**
   * Requests by the time they took.
   *
   * @param counts those over the bound before and up to each bound, then those over the last
   */
  record Latency(List<Double> boundsMillis, List<Long> counts) {}
}
