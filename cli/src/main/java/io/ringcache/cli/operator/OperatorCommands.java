package io.ringcache.cli.operator;

import io.ringcache.cli.settings.SettingsCommand;
import java.util.List;

/** The commands that work on a running cluster. None of them loads a class of the servers. */
public final class OperatorCommands {
  public static final List<String> NAMES =
      List.of(
          "status", "top", "get", "set", "delete", "keys", "purge", "nodes", "export", "import");

  private OperatorCommands() {}

  public static SettingsCommand named(String name, CommandEnvironment environment) {
    return switch (name) {
      case "status" -> new StatusCommand(environment);
      case "top" -> new TopCommand(environment);
      case "get" -> new GetCommand(environment);
      case "set" -> new SetCommand(environment);
      case "delete" -> new DeleteCommand(environment);
      case "keys" -> new KeysCommand(environment);
      case "purge" -> new PurgeCommand(environment);
      case "nodes" -> new NodesCommand(environment);
      case "export" -> new ExportCommand(environment);
      case "import" -> new ImportCommand(environment);
      default -> throw new IllegalArgumentException(name);
    };
  }
}
