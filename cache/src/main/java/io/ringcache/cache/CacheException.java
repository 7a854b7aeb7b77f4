package io.ringcache.cache;

/** An operation that the cluster could not do. The message is fit to show to the client. */
public final class CacheException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** What the client can conclude. */
  public enum Kind {
    /** Worth trying again. A plain write may have reached some copies; a conditional one none. */
    UNAVAILABLE,
    /** A conditional write may or may not have been applied, so it must not be repeated blindly. */
    OUTCOME_UNKNOWN,
    /** The value is larger than a node can hold. Nothing was written. */
    TOO_LARGE
  }

  private final Kind kind;

  public CacheException(Kind kind, String message) {
    // No stack trace: under overload these are made by the thousand, and the message says it all.
    super(message, null, false, false);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }
}
