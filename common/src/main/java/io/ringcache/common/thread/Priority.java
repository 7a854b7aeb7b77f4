package io.ringcache.common.thread;

/**
 * How a thread ranks when cores are short. A JVM ignores this by default; the launcher has Linux
 * heed it. There a thread also starts no higher than the one that made it.
 */
public enum Priority {
  /** Clients wait for it. */
  NORMAL(Thread.NORM_PRIORITY),
  /**
   * Probes and views, which come in a burst in every process at once, and snapshots. Lower would
   * backfire: requests wait while a thread that holds a shard's lock is put aside.
   */
  LOW(3),
  /** A node's maintenance, whose copying would take all that it can get. */
  LOWEST(Thread.MIN_PRIORITY);

  private final int level;

  Priority(int level) {
    this.level = level;
  }

  /** For {@link Thread#setPriority}. */
  public int level() {
    return level;
  }
}
