package io.ringcache.cli.operator;

import io.ringcache.cli.transfer.FileTrouble;
import java.io.IOException;

/** Ends a command with one line. */
final class Failure extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Exit exit;

  Failure(Exit exit, String message) {
    super(message);
    this.exit = exit;
  }

  static Failure badInput(String message) {
    return new Failure(Exit.BAD_INPUT, message);
  }

  static Failure ofFile(String what, IOException cause) {
    return new Failure(Exit.FILE, what + ": " + FileTrouble.of(cause));
  }

  /** The same failure, with a word on what it leaves behind. */
  Failure and(String consequence) {
    return new Failure(exit, getMessage() + "; " + consequence);
  }

  Exit exit() {
    return exit;
  }
}
