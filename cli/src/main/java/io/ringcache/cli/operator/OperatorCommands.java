package io.ringcache.cli.operator;

import io.ringcache.cli.settings.SettingsCommand;
import java.util.List;

/** The commands that work on a running cluster. None of them loads a class of the servers. */
public final class OperatorCommands {
  public static final List<String> NAMES =
      List.of(
          "status", "top", "get", "set", "delete", "keys", "purge", "nodes", "export", "import");

  private OperatorCommands() {}

  public static SettingsCommand named(String name, Surroundings around) {
    return switch (name) {
      case "status" -> new StatusCommand(around);
      case "top" -> new TopCommand(around);
      case "get" -> new GetCommand(around);
      case "set" -> new SetCommand(around);
      case "delete" -> new DeleteCommand(around);
      case "keys" -> new KeysCommand(around);
      case "purge" -> new PurgeCommand(around);
      case "nodes" -> new NodesCommand(around);
      case "export" -> new ExportCommand(around);
      case "import" -> new ImportCommand(around);
      default -> throw new IllegalArgumentException(name);
    };
  }
}
