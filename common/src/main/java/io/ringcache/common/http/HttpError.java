package io.ringcache.common.http;

/** Thrown from a route, it becomes the answer {@code {"error":message}} with its status. */
public final class HttpError extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;
  private final boolean invitesRetry;

  /** A status of 503 also sends {@code Retry-After}. */
  public HttpError(int status, String message) {
    this(status, message, status == 503);
  }

  private HttpError(int status, String message, boolean invitesRetry) {
    // No stack trace: this is an answer, not a fault, and a miss is as common as a hit.
    super(message, null, false, false);
    this.status = status;
    this.invitesRetry = invitesRetry;
  }

  /** A 503 for a request that must not be repeated blindly. */
  public static HttpError outcomeUnknown(String message) {
    return new HttpError(503, message, false);
  }

  public int status() {
    return status;
  }

  boolean invitesRetry() {
    return invitesRetry;
  }
}
