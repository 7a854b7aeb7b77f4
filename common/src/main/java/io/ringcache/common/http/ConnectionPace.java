package io.ringcache.common.http;

import io.ringcache.common.time.SlowClientJudge;

/** Feeds a {@link SlowClientJudge} from the counters of an HTTP connection, once a second. */
final class ConnectionPace {
  static final int GRACE_SECONDS = 10;
  private static final int MAX_CREDIT_SECONDS = 30;
  private static final int MIN_BYTES_PER_SECOND = 1024;

  /** A connection's totals, and which way it is waiting for the client, if at all. */
  record Sample(
      long answers, long bytesIn, long bytesOut, boolean awaitsInput, boolean awaitsRoom) {}

  private Sample last = new Sample(0, 0, 0, false, false);
  private boolean midRequest;
  private final SlowClientJudge judge =
      new SlowClientJudge(GRACE_SECONDS, MAX_CREDIT_SECONDS, MIN_BYTES_PER_SECOND);
  private volatile int secondsSinceAnswer;

  /** Only one thread may call it. */
  boolean isTooSlow(Sample now) {
    long received = now.bytesIn() - last.bytesIn();
    long sent = now.bytesOut() - last.bytesOut();
    if (now.answers() != last.answers()) {
      midRequest = false;
      judge.reset();
      secondsSinceAnswer = 0;
    } else {
      midRequest |= received > 0;
      secondsSinceAnswer = secondsSinceAnswer() + 1;
    }
    last = now;
    return judge.tick(received + sent, now.awaitsRoom() || (midRequest && now.awaitsInput()));
  }

  int secondsSinceAnswer() {
    return secondsSinceAnswer;
  }
}
