package io.ringcache.master.control.reporting;

import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Loss;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The cluster as one master sees it: the body of {@code GET /cluster}.
 *
 * @param role this master's: {@code primary} or {@code standby}
 * @param ready whether this master can serve
 * @param progress how much of the present copying is done, from 0 to 1
 * @param problems what an operator should look into, in words
 * @param level the feature level
 * @param givenUp the last loss of keys, if there ever was one
 * @param secondCopy null while no node reports a key
 * @param sizing empty until there have been some reads
 */
public record ClusterReport(
    String status,
    long epoch,
    String role,
    boolean ready,
    int replicationFactor,
    double progress,
    List<MasterLine> masters,
    List<NodeLine> nodes,
    List<String> problems,
    int level,
    @Nullable Loss givenUp,
    @Nullable SecondCopy secondCopy,
    List<Estimate> sizing) {

  public static final String HEALTHY = "healthy";
  public static final String REBALANCING = "rebalancing";
  public static final String DEGRADED = "degraded";
  public static final String UNAVAILABLE = "unavailable";
  public static final List<String> STATUSES = List.of(HEALTHY, REBALANCING, DEGRADED, UNAVAILABLE);

  /** The share of the entries, and of the recent hits, whose key is on more than one node. */
  public record SecondCopy(double entries, double hits) {}

  /**
   * The share of the recent reads that would have missed, had the cluster so many times its memory.
   */
  public record Estimate(double memory, double missRatio) {}

  /** One master. Its role is {@code unreachable} if it does not answer. */
  public record MasterLine(Address addr, String role, String zone) {}

  /**
   * One node.
   *
   * @param id empty for a configured address that has never answered
   * @param state {@code up}, {@code syncing}, {@code joining}, {@code draining} or {@code down}
   * @param share the part of all keys that it serves a copy of
   * @param progress how much of its own copying is done
   * @param hits reads since its start that found a live entry
   * @param diskMaxBytes 0 with the disk tier off
   * @param disk {@code ok}, {@code slow} or {@code failed}
   */
  public record NodeLine(
      String id,
      Address addr,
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
      String disk) {

    public boolean alive() {
      return !state.equals("down");
    }
  }
}
