package io.ringcache.master.wire;

import org.jspecify.annotations.Nullable;

/**
 * Finds a client that holds a connection's memory without using it. It counts seconds by ticks, so
 * a pause of this process is not blamed on the client. An idle client may stay for ever.
 */
final class Watch {
  static final int AUTHENTICATE_SECONDS = 10;
  static final int STALL_SECONDS = 60;

  /** A large request gets a second more for each such part of it that has arrived. */
  private static final int SLOWEST_BYTES_PER_SECOND = 64 << 10;

  private int ageSeconds;
  private long requestCount;
  private int halfSentSeconds;
  private long sentBytes;
  private int unreadSeconds;

  /** To be called each second. Returns what the client has failed to do, or null. */
  @Nullable String tick(boolean authenticated, Input input, Output output) {
    boolean halfSent =
        input.isStarved() && input.heldBytes() > 0 && input.requestCount() == requestCount;
    halfSentSeconds = halfSent ? halfSentSeconds + 1 : 0;
    requestCount = input.requestCount();
    boolean unread = output.unsentBytes() > 0 && output.sentBytes() == sentBytes;
    unreadSeconds = unread ? unreadSeconds + 1 : 0;
    sentBytes = output.sentBytes();

    if (!authenticated && ++ageSeconds >= AUTHENTICATE_SECONDS) {
      return "it did not authenticate within " + AUTHENTICATE_SECONDS + " s";
    }
    if (halfSentSeconds >= STALL_SECONDS + input.heldBytes() / SLOWEST_BYTES_PER_SECOND) {
      return "it left a request unfinished for " + halfSentSeconds + " s";
    }
    return unreadSeconds >= STALL_SECONDS
        ? "it took no replies for " + STALL_SECONDS + " s; read them while sending a long pipeline"
        : null;
  }
}
