package io.ringcache.client;

import org.jspecify.annotations.Nullable;

/** A call that failed. If a master refused it, the message is that master's. */
public final class RingcacheException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;
  private final boolean outcomeUnknown;

  RingcacheException(
      String message, int status, boolean outcomeUnknown, @Nullable Throwable cause) {
    super(message, cause);
    this.status = status;
    this.outcomeUnknown = outcomeUnknown;
  }

  /** The HTTP status of the last answer, or 0 if no answer was the cause. */
  public int status() {
    return status;
  }

  /** Whether a write or delete may have taken effect, or still may. If not, nothing changed. */
  public boolean isOutcomeUnknown() {
    return outcomeUnknown;
  }
}
