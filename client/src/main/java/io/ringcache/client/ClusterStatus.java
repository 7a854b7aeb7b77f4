package io.ringcache.client;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The cluster as one master sees it. What the master does not report is 0 or empty.
 *
 * @param status {@code healthy}, {@code rebalancing}, {@code degraded} or {@code unavailable}
 * @param progress how much of the present copying is done, from 0 to 1
 * @param problems what an operator should look into, in words
 * @param secondCopy null while the cache is empty
 * @param sizing empty until there have been some reads
 */
public record ClusterStatus(
    String status,
    long epoch,
    int replicationFactor,
    double progress,
    List<Master> masters,
    List<Node> nodes,
    List<String> problems,
    @Nullable SecondCopy secondCopy,
    List<Estimate> sizing) {
  /** With no word on second copies or sizing. */
  public ClusterStatus(
      String status,
      long epoch,
      int replicationFactor,
      double progress,
      List<Master> masters,
      List<Node> nodes,
      List<String> problems) {
    this(status, epoch, replicationFactor, progress, masters, nodes, problems, null, List.of());
  }

  /** The share of the entries, and of the recent hits, whose key is on more than one node. */
  public record SecondCopy(double entries, double hits) {}

  /**
   * The share of the recent reads that would have missed, had the cluster so many times its memory.
   */
  public record Estimate(double memory, double missRatio) {}

  /** One master. Its role is {@code primary}, {@code standby} or {@code unreachable}. */
  public record Master(String addr, String role, String zone) {}

  /**
   * One node.
   *
   * @param id empty for a configured address that has never answered
   * @param state {@code up}, {@code syncing}, {@code joining}, {@code draining} or {@code down}
   * @param share the part of all keys that it serves a copy of
   * @param hits reads since its start that found an entry
   * @param diskMaxBytes 0 with the disk tier off
   * @param disk {@code ok}, {@code slow} or {@code failed}
   */
  public record Node(
      String id,
      String addr,
      String zone,
      String state,
      double share,
      double progress,
      long entries,
      long usedBytes,
      long maxBytes,
      long hits,
      long misses,
      long diskUsedBytes,
      long diskMaxBytes,
      String disk) {}
}
