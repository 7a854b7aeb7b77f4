package io.ringcache.common.loop;

/**
 * How a thread ranks when cores are short. A JVM ignores this by default; the launcher has Linux
 * heed it. There a thread also starts no higher than the one that made it.
 */
public enum Priority {
  /** Clients wait for it. */
  REQUESTS(Thread.NORM_PRIORITY),
  /** Probes and views. Each change of view is a burst of these in every process at once. */
  CONTROL(3),
  /** Copying, repair and snapshots. */
  BACKGROUND(Thread.MIN_PRIORITY);

  private final int level;

  Priority(int level) {
    this.level = level;
  }

  /** For {@link Thread#setPriority}. */
  public int level() {
    return level;
  }
}
