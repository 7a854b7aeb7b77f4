package io.ringcache.cli.operator;

import io.ringcache.cli.settings.SettingsCommand;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;

@Command(
    name = "nodes",
    description = "Adds a node, or drains and removes one.",
    footer = {"%nExamples:", "  ringcache nodes add aux4:3004", "  ringcache nodes remove aux4"})
final class NodesCommand extends SettingsCommand {
  NodesCommand(CommandEnvironment environment) {
    super(List.of(), environment.variables());
    spec().addSubcommand("add", new AddNodeCommand(environment).spec());
    spec().addSubcommand("remove", new RemoveNodeCommand(environment).spec());
  }

  @Override
  public Integer call() {
    throw new ParameterException(spec().commandLine(), "say add or remove; status lists the nodes");
  }
}
