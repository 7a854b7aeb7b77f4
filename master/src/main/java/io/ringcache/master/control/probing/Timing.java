package io.ringcache.master.control.probing;

/** Every wait of the membership protocol, as it follows from the two that operators set. */
public record Timing(long intervalMillis, long replaceAfterMillis) {
  private static final int USUAL_INTERVAL_MILLIS = 1_000;

  public static Timing of(MembershipSettings settings) {
    return new Timing(settings.healthInterval().toMillis(), settings.replaceAfter().toMillis());
  }

  public long intervals(int count) {
    return count * intervalMillis;
  }

  public long tickMillis() {
    return Math.max(1, Math.min(100, intervalMillis / 4));
  }

  /** Does not shrink with the interval: probing more often makes no process answer sooner. */
  public long probeTimeoutMillis() {
    return USUAL_INTERVAL_MILLIS;
  }

  /** Survives one lost probe. At the usual interval it has run out when three have failed. */
  public long leaseMillis() {
    return Math.max(intervalMillis * 5 / 2, intervalMillis + probeTimeoutMillis() * 3 / 2);
  }

  /** How long a process that is expected, but not there yet, is given to start. */
  public long startMillis() {
    return 10 * Math.max(USUAL_INTERVAL_MILLIS, intervalMillis);
  }

  /**
   * How long a request waits: enough for a frozen primary to be replaced and a node marked down.
   */
  public long patienceMillis() {
    return 8 * Math.max(USUAL_INTERVAL_MILLIS, intervalMillis);
  }
}
