package io.ringcache.cli.operator;

import io.ringcache.cli.settings.ValueParsers;
import java.nio.charset.Charset;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;

/** Reads what was typed for a flag or a file, or fails with what is wrong with it. */
final class ArgumentValues {
  private ArgumentValues() {}

  /** A bare number is seconds, as in the HTTP API. */
  static Duration time(String flag, String typed, String min, String max) {
    // An unset shell variable must not pass for "no expiry".
    if (typed.isEmpty()) {
      throw CommandFailure.badInput(flag + " is empty");
    }
    try {
      return ValueParsers.time(min, max).apply(typed.matches("\\d+") ? typed + "s" : typed);
    } catch (IllegalArgumentException e) {
      throw CommandFailure.badInput(flag + ": " + e.getMessage());
    }
  }

  static Charset charset(String typed) {
    try {
      return Charset.forName(typed);
    } catch (IllegalArgumentException e) {
      throw CommandFailure.badInput(
          "--charset: '" + typed + "' is not a charset such as windows-1252");
    }
  }

  static Path path(String typed) {
    try {
      return ValueParsers.path(typed);
    } catch (InvalidPathException e) {
      throw CommandFailure.badInput(
          "this locale cannot name the file " + typed + "; set LANG=C.UTF-8");
    }
  }
}
