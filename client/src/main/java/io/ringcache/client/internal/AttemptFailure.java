package io.ringcache.client.internal;

import java.io.IOException;
import java.io.InterruptedIOException;

/** The ways in which one attempt fails. */
enum AttemptFailure {
  /** No connection was made. */
  NOT_SENT,
  /** 503 with {@code Retry-After}. */
  TURNED_AWAY,
  /** The connection ended before the answer did, as when a master dies. A proxy says 502. */
  LOST,
  /** The master may still be working on it, or says that the outcome is unknown. */
  UNDECIDED,
  /** The request itself is at fault, so any master would say the same. */
  REJECTED;

  static AttemptFailure of(IOException failure, boolean wasSent) {
    if (!wasSent) {
      return NOT_SENT;
    }
    return failure instanceof InterruptedIOException ? UNDECIDED : LOST;
  }

  static AttemptFailure of(MasterAnswer answer) {
    return switch (answer.status()) {
      case 502 -> LOST;
      case 503 -> answer.headers().get("Retry-After") == null ? UNDECIDED : TURNED_AWAY;
      default -> answer.status() >= 500 ? UNDECIDED : REJECTED;
    };
  }
}
