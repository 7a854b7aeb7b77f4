package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.budget.StallWatch;
import io.ringcache.common.time.SlowClientJudge;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds a client that holds a connection's memory without using it. An idle client may stay for
 * ever.
 */
final class ConnectionWatchdog {
  static final int AUTHENTICATE_SECONDS = 10;
  static final int STALL_SECONDS = 60;

  /** Each such part of a request or of the replies earns the client a second more. */
  private static final int SLOWEST_BYTES_PER_SECOND = 64 << 10;

  private final StallWatch stall = new StallWatch();
  private int ageSeconds;
  private long requestCount;
  private int halfSentSeconds;
  private long sentBytes;
  private final SlowClientJudge replies =
      new SlowClientJudge(STALL_SECONDS - 1, STALL_SECONDS, SLOWEST_BYTES_PER_SECOND);

  /** To be called each second. Returns what the client has failed to do, or null. */
  @Nullable String tick(
      boolean authenticated,
      ConnectionInput input,
      ConnectionOutput output,
      BooleanSupplier isInTheWay) {
    boolean halfSent =
        input.isStarved() && input.heldBytes() > 0 && input.requestCount() == requestCount;
    halfSentSeconds = halfSent ? halfSentSeconds + 1 : 0;
    requestCount = input.requestCount();
    boolean tooSlow = replies.tick(output.sentBytes() - sentBytes, output.unsentBytes() > 0);
    if (output.unsentBytes() == 0) {
      replies.reset();
    }
    sentBytes = output.sentBytes();

    if (!authenticated && ++ageSeconds >= AUTHENTICATE_SECONDS) {
      return "it did not authenticate within " + AUTHENTICATE_SECONDS + " s";
    }
    if (halfSentSeconds >= STALL_SECONDS + input.heldBytes() / SLOWEST_BYTES_PER_SECOND) {
      return "it left a request unfinished for " + halfSentSeconds + " s";
    }
    if (stall.tick(sentBytes, output.unsentBytes()) && isInTheWay.getAsBoolean()) {
      return "it was slow to take a large reply while others waited for memory";
    }
    return tooSlow
        ? "it took its replies too slowly or not at all; read them while sending a long pipeline"
        : null;
  }
}
