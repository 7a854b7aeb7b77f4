package io.ringcache.cache.budget;

/**
 * Tells when a client takes its replies too slowly to keep a claim that is {@linkplain
 * MemoryBudget.Claim#isInTheWay in the way}. That is sooner than a waiter gives up. One thread at a
 * time may call.
 */
public final class StallWatch {
  public static final int SECONDS = 2;

  private static final int SLOWEST_BYTES_PER_SECOND = 1 << 20;

  private long lastSentBytes;
  private long lastDueBytes;
  private int slowSeconds;

  /** To be called each second, with the bytes sent so far and those that are still to go. */
  public boolean tick(long sentBytes, long unsentBytes) {
    boolean slow = sentBytes < lastDueBytes && sentBytes - lastSentBytes < SLOWEST_BYTES_PER_SECOND;
    slowSeconds = slow ? slowSeconds + 1 : 0;
    lastSentBytes = sentBytes;
    lastDueBytes = sentBytes + unsentBytes;
    return slowSeconds >= SECONDS;
  }
}
