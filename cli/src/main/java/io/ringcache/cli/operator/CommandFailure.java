package io.ringcache.cli.operator;

import io.ringcache.cli.transfer.FileErrors;
import java.io.IOException;

/** Ends a command with one line. */
final class CommandFailure extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Exit exit;

  CommandFailure(Exit exit, String message) {
    super(message);
    this.exit = exit;
  }

  static CommandFailure badInput(String message) {
    return new CommandFailure(Exit.BAD_INPUT, message);
  }

  static CommandFailure ofFile(String what, IOException cause) {
    return new CommandFailure(Exit.FILE, what + ": " + FileErrors.of(cause));
  }

  /** The same failure, with a word on what it leaves behind. */
  CommandFailure and(String consequence) {
    return new CommandFailure(exit, getMessage() + "; " + consequence);
  }

  Exit exit() {
    return exit;
  }
}
