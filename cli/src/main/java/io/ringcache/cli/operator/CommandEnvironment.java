package io.ringcache.cli.operator;

import io.ringcache.cli.terminal.Terminal;
import java.util.Map;

/** What a command is run in. */
public record CommandEnvironment(Map<String, String> environment, Terminal terminal) {
  /** Leaves the environment out, as it holds secrets. */
  @Override
  public String toString() {
    return "Surroundings";
  }
}
