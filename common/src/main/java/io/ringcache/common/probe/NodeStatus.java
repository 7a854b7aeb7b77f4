package io.ringcache.common.probe;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A node's answer to a probe.
 *
 * @param claimed whether it is a member of a cluster whose primary is alive
 * @param syncedEpoch the last layout that its data caught up with; 0 if the data is not trusted
 * @param epochAtStart the view it found on disk: it can have taken no write under a later one
 */
public record NodeStatus(
    Vote vote,
    String id,
    String zone,
    int linkPort,
    int maxValueBytes,
    Phase phase,
    boolean claimed,
    long syncedEpoch,
    @JsonProperty("epochAtBoot") long epochAtStart,
    long highestVersion,
    LastStop lastStop,
    @JsonProperty("figures") NodeStats stats) {

  public NodeStatus {
    lastStop = Objects.requireNonNullElse(lastStop, LastStop.UNKNOWN);
  }

  /** Where the process is in its life. */
  public enum Phase {
    LOADING,
    RUNNING,
    LEAVING
  }

  /**
   * What operators want to know. No decision that is needed for safety rests on it.
   *
   * @param syncProgress how much of the copying for the present layout is done, from 0 to 1
   * @param diskProblem empty while the disk works
   * @param unreachableSources the nodes that it has to copy from and has no link to
   * @param hits client reads since its start that found a live entry
   * @param use null from release 0.1.0, and while the node takes no part
   */
  public record NodeStats(
      long entries,
      long usedBytes,
      long maxBytes,
      double syncProgress,
      long copiedEntries,
      String diskProblem,
      List<String> unreachableSources,
      long hits,
      long misses,
      DiskStatus disk,
      @Nullable UseStats use) {}

  public long incarnation() {
    return vote.incarnation();
  }
}
