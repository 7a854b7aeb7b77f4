package io.ringcache.common.probe;

/** How the run ended that left a node's disk. It is {@link #CLEAN} once the node has caught up. */
public enum LastStop {
  CLEAN,
  /** The changes since the last save are missing. */
  CRASH,
  /** The run was of release 0.1.0, which leaves no sign of either. */
  UNKNOWN
}
