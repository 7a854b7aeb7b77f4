package io.ringcache.master.wire;

import org.jspecify.annotations.Nullable;

/** A command that cannot be run as it was written. The message is fit to show to the client. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final @Nullable String code;

  public Refusal(String message) {
    this(null, message);
  }

  public Refusal(@Nullable String code, String message) {
    super(message, null, false, false);
    this.code = code;
  }

  /** The first word of the error, or null for the protocol's usual one. */
  public @Nullable String code() {
    return code;
  }
}
