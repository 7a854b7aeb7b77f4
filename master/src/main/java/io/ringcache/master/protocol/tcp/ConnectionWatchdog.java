package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.budget.Stall;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds a client that holds a connection's memory without using it. It counts seconds by ticks, so
 * a pause of this process is not blamed on the client. An idle client may stay for ever.
 */
final class ConnectionWatchdog {
  static final int AUTHENTICATE_SECONDS = 10;
  static final int STALL_SECONDS = 60;

  /** Each such part of a request or of the replies earns the client a second more. */
  private static final int SLOWEST_BYTES_PER_SECOND = 64 << 10;

  private final Stall stall = new Stall();
  private int ageSeconds;
  private long requestCount;
  private int halfSentSeconds;
  private long sentBytes;
  private double replySecondsLeft = STALL_SECONDS;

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
    double earnedSeconds = (double) (output.sentBytes() - sentBytes) / SLOWEST_BYTES_PER_SECOND;
    replySecondsLeft =
        output.unsentBytes() == 0
            ? STALL_SECONDS
            : Math.min(STALL_SECONDS, replySecondsLeft + earnedSeconds - 1);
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
    return replySecondsLeft <= 0
        ? "it took its replies too slowly or not at all; read them while sending a long pipeline"
        : null;
  }
}
