package io.ringcache.common.settings;

/** A reason not to start that the operator can mend. The message is the one line they see. */
public final class StartupException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public StartupException(String message) {
    super(message);
  }

  public StartupException(String message, Throwable cause) {
    super(message, cause);
  }
}
