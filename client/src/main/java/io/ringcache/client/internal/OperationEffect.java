package io.ringcache.client.internal;

/** What a request does to the cache, which decides when it may be sent again. */
public enum OperationEffect {
  READ,
  WRITE,
  CONDITIONAL_WRITE;

  boolean mayRepeatAfter(AttemptFailure failure) {
    return switch (failure) {
      case NOT_SENT, TURNED_AWAY -> true;
      // A second try would find the first one's work, and report that its condition failed.
      case LOST -> this != CONDITIONAL_WRITE;
      // A frozen master may wake and apply the first try on top of the caller's next write.
      case UNDECIDED -> this == READ;
      case REJECTED -> false;
    };
  }

  boolean mayHaveAppliedAfter(AttemptFailure failure) {
    return switch (failure) {
      case NOT_SENT, REJECTED -> false;
      // A master that gives up on a plain write may have reached some of the copies.
      case TURNED_AWAY -> this == WRITE;
      case LOST, UNDECIDED -> this != READ;
    };
  }
}
