package io.ringcache.common.time;

/**
 * The time that versions and expiry go by. It follows the monotonic clock, so a jump of this
 * machine's clock does not move it; the masters steer it to the median clock of the cluster.
 */
public final class ClusterTime {
  private final Clock clock;
  private final long originMillis;
  private volatile long correctionMillis;

  /** What a process tells a master about its clocks. */
  public record Reading(long wallMillis, long uncorrectedMillis, long correctionMillis) {}

  public ClusterTime(Clock clock) {
    this.clock = clock;
    this.originMillis = clock.wallMillis() - clock.monotonicMillis();
  }

  public long nowMillis() {
    return at(clock.monotonicMillis());
  }

  /** For a caller who has just read the monotonic clock. */
  public long at(long monotonicMillis) {
    return originMillis + monotonicMillis + correctionMillis;
  }

  public Reading read() {
    return new Reading(
        clock.wallMillis(), originMillis + clock.monotonicMillis(), correctionMillis);
  }

  public void setCorrection(long millis) {
    correctionMillis = millis;
  }
}
