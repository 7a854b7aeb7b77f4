package io.ringcache.common.view;

/**
 * How far a node's data can be trusted. It settles whose copy counts when no owner of a key is up.
 *
 * @param upUntilEpoch the last view in which the node was up; 0 if it never was
 * @param syncedEpoch the layout it last caught up with; a disk that shows less is an old snapshot
 * @param intact whether it still has the data it had then, to within one snapshot interval
 * @param highestVersion the newest write it held when it came back, or {@link #WHOLE}
 */
public record SyncHistory(
    long upUntilEpoch, long syncedEpoch, boolean intact, long highestVersion) {
  /** For a node that is known not to have crashed: it lost nothing, so no copy is fresher. */
  public static final long WHOLE = Long.MAX_VALUE;

  public static final SyncHistory NEWCOMER = new SyncHistory(0, 0, false, 0);

  /** Only a node that stopped cleanly, or never did, has every write up to when it was last up. */
  public boolean hasEveryWrite() {
    return intact && highestVersion == WHOLE;
  }
}
