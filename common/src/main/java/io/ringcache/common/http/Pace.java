package io.ringcache.common.http;

/**
 * Judges from a look once a second whether a client is too slow. A request starts with some time in
 * hand, spends it while the server waits for the client, and earns more by moving bytes.
 */
final class Pace {
  static final int GRACE_SECONDS = 10;
  private static final int MAX_CREDIT_SECONDS = 30;
  private static final int MIN_BYTES_PER_SECOND = 1024;

  /** A connection's totals, and which way it is waiting for the client, if at all. */
  record Look(long answers, long bytesIn, long bytesOut, boolean awaitsInput, boolean awaitsRoom) {}

  private Look last = new Look(0, 0, 0, false, false);
  private boolean midRequest;
  private double creditSeconds = GRACE_SECONDS;
  private volatile int secondsSinceAnswer;

  /** Only one thread may call it. */
  boolean isTooSlow(Look now) {
    long received = now.bytesIn() - last.bytesIn();
    long sent = now.bytesOut() - last.bytesOut();
    if (now.answers() != last.answers()) {
      midRequest = false;
      creditSeconds = GRACE_SECONDS;
      secondsSinceAnswer = 0;
    } else {
      midRequest |= received > 0;
      secondsSinceAnswer = secondsSinceAnswer() + 1;
    }
    last = now;
    double earned = (double) (received + sent) / MIN_BYTES_PER_SECOND;
    creditSeconds = Math.min(MAX_CREDIT_SECONDS, creditSeconds + earned);
    if (now.awaitsRoom() || (midRequest && now.awaitsInput())) {
      creditSeconds--;
    }
    return creditSeconds < 0;
  }

  int secondsSinceAnswer() {
    return secondsSinceAnswer;
  }
}
