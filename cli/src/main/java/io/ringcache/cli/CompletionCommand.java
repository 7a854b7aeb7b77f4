package io.ringcache.cli;

import io.ringcache.cli.settings.SettingsCommand;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;

@Command(
    name = CompletionCommand.NAME,
    description = "Prints a script with which bash and zsh complete commands and flags.",
    footer = {"%nExample:", "  source <(ringcache completion)"})
final class CompletionCommand extends SettingsCommand {
  static final String NAME = "completion";

  CompletionCommand() {
    super(List.of(), Map.of());
  }

  @Override
  public Integer call() {
    CommandLine root = spec().root().commandLine();
    PrintWriter out = root.getOut();
    out.print(AutoComplete.bash(root.getCommandName(), root));
    out.flush();
    return ExitCode.OK;
  }
}
