package io.ringcache.master.protocol.tcp;

import org.jspecify.annotations.Nullable;

/** A command that cannot be run as it was written. The message is fit to show to the client. */
public final class BadCommandException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final @Nullable String code;

  public BadCommandException(String message) {
    this(null, message);
  }

  public BadCommandException(@Nullable String code, String message) {
    super(message, null, false, false);
    this.code = code;
  }

  /** The first word of the error, or null for the protocol's usual one. */
  public @Nullable String code() {
    return code;
  }
}
