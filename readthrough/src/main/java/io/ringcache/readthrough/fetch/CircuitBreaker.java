package io.ringcache.readthrough.fetch;

import java.util.function.LongSupplier;

/**
 * Spares an origin that keeps failing. After a run of failures it lets one fetch through for each
 * pause, and the pauses grow, until one succeeds. Any thread may call it.
 */
final class CircuitBreaker {
  static final int FAILURES_IN_A_ROW = 5;

  private static final long FIRST_PAUSE_MILLIS = 1_000;
  private static final long MAX_PAUSE_MILLIS = 8_000;

  private final LongSupplier nowMillis;
  private int failures;
  private long pauseMillis;
  private long trialAtMillis;

  CircuitBreaker(LongSupplier nowMillis) {
    this.nowMillis = nowMillis;
  }

  synchronized boolean isOpen() {
    return failures >= FAILURES_IN_A_ROW;
  }

  synchronized boolean isPausing() {
    // The second test ends a pause that a step back of the clock has stretched.
    long leftMillis = trialAtMillis - nowMillis.getAsLong();
    return isOpen() && leftMillis > 0 && leftMillis <= MAX_PAUSE_MILLIS;
  }

  synchronized boolean admits() {
    if (isPausing()) {
      return false;
    } else if (isOpen()) {
      pause(Math.min(MAX_PAUSE_MILLIS, 2 * pauseMillis));
    }
    return true;
  }

  /** Returns whether this opened or closed it. */
  synchronized boolean recordOutcome(boolean succeeded) {
    boolean wasOpen = isOpen();
    failures = succeeded ? 0 : Math.min(FAILURES_IN_A_ROW, failures + 1);
    if (isOpen() && !wasOpen) {
      pause(FIRST_PAUSE_MILLIS);
    }
    return isOpen() != wasOpen;
  }

  private void pause(long millis) {
    pauseMillis = millis;
    trialAtMillis = nowMillis.getAsLong() + millis;
  }
}
