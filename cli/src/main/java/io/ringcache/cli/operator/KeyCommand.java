package io.ringcache.cli.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.cli.terminal.Escapes;
import io.ringcache.cli.terminal.JsonLines;
import io.ringcache.cli.terminal.RawArguments;
import io.ringcache.client.Key;
import java.io.IOException;
import picocli.CommandLine.Option;

/** A command that is given keys, prefixes or values, which may be any bytes. */
abstract class KeyCommand extends OperatorCommand {
  @Option(
      names = "--escaped",
      description = "Read \\xNN in arguments as a byte, as keys prints it.")
  private boolean isEscaped;

  KeyCommand(CommandEnvironment environment) {
    super(environment);
  }

  Key key(String typed) {
    return Key.of(bytes(typed));
  }

  /** Prints what was done to a key: the words before it, or in JSON a field beside it. */
  void report(String words, Key key, String field, boolean isDone) throws IOException {
    report(
        out,
        words + Escapes.ofKey(key.bytes()),
        json -> {
          JsonLines.writeKey(json, key.bytes());
          json.writeBooleanField(field, isDone);
        });
  }

  byte[] bytes(String typed) {
    // What the JVM could not decode would otherwise name, or overwrite, another key.
    if (RawArguments.isDamaged(typed)) {
      throw CommandFailure.badInput(
          "an argument is not UTF-8; write its bytes as \\xNN, with --escaped");
    }
    try {
      return isEscaped ? Escapes.parse(typed) : typed.getBytes(UTF_8);
    } catch (IllegalArgumentException e) {
      throw CommandFailure.badInput("with --escaped, " + e.getMessage());
    }
  }
}
