package io.ringcache.cli;

import io.ringcache.cli.settings.MasterOptions;
import io.ringcache.cli.settings.SettingValues;
import io.ringcache.master.Master;
import io.ringcache.master.MasterSettings;
import java.io.PrintWriter;
import java.util.Map;
import picocli.CommandLine.Command;

@Command(
    name = "master",
    description = "Runs a master, which takes requests and spreads keys over the nodes.",
    footer = {"", "Example:", "  ringcache master --aux-servers localhost:3001,localhost:3002"})
final class MasterCommand extends ServerCommand {
  MasterCommand(Map<String, String> environment) {
    super(MasterOptions.ALL, environment);
  }

  @Override
  void start(SettingValues given, Services services, PrintWriter out) {
    MasterSettings settings = MasterOptions.read(given);
    services.start(() -> Master.start(settings));
  }
}
