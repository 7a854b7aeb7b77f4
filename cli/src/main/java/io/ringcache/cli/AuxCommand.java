package io.ringcache.cli;

import io.ringcache.auxiliary.Node;
import io.ringcache.auxiliary.NodeSettings;
import io.ringcache.cli.settings.Machine;
import io.ringcache.cli.settings.NodeOptions;
import io.ringcache.cli.settings.SettingValues;
import java.io.PrintWriter;
import java.util.Map;
import picocli.CommandLine.Command;

@Command(
    name = "aux",
    description = "Runs a node, which holds entries in memory and logs them to disk.",
    footer = {"", "Example:", "  ringcache aux --id aux1 --port 3001 --max-memory 1G"})
final class AuxCommand extends ServerCommand {
  AuxCommand(Map<String, String> environment) {
    super(NodeOptions.ALL, environment);
  }

  @Override
  void start(SettingValues given, Services services, PrintWriter out) {
    NodeSettings settings = NodeOptions.read(given, Machine.detect());
    services.start(() -> Node.start(settings));
  }
}
