package io.ringcache.common.time;

/**
 * Decides that a client is too slow, on any protocol. It starts with some seconds of credit, spends
 * them while the server waits for it, and earns more by moving bytes. Seconds are counted by ticks,
 * so a pause of this process is not blamed on the client. One thread at a time may call.
 */
public final class SlowClientJudge {
  private final int graceSeconds;
  private final int maxCreditSeconds;
  private final int minBytesPerSecond;
  private double creditSeconds;

  public SlowClientJudge(int graceSeconds, int maxCreditSeconds, int minBytesPerSecond) {
    this.graceSeconds = graceSeconds;
    this.maxCreditSeconds = maxCreditSeconds;
    this.minBytesPerSecond = minBytesPerSecond;
    reset();
  }

  /** The client owes nothing. */
  public void reset() {
    creditSeconds = graceSeconds;
  }

  /** To be called each second. Returns true once the credit is overdrawn. */
  public boolean tick(long movedBytes, boolean keptWaiting) {
    creditSeconds += (double) movedBytes / minBytesPerSecond;
    creditSeconds = Math.min(maxCreditSeconds, creditSeconds) - (keptWaiting ? 1 : 0);
    return creditSeconds < 0;
  }
}
