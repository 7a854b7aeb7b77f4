package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.Terminal;
import java.util.Map;

/** The environment variables and the standard streams that a command runs with. */
public record CommandEnvironment(Map<String, String> variables, Terminal terminal) {
  /** Leaves the variables out, as some are secrets. */
  @Override
  public String toString() {
    return "CommandEnvironment";
  }
}
