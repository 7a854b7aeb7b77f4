package io.ringcache.cli;

import io.ringcache.cli.settings.BadSettingException;
import io.ringcache.common.settings.StartupException;
import io.ringcache.common.text.Printable;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;

/** The {@code ringcache} command. */
@Command(
    name = "ringcache",
    description = "A replicated, persistent cache.",
    footer = {
      "",
      "Start with: ringcache dev",
      "Each flag is also an environment variable: --max-memory is MAX_MEMORY."
    },
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    sortOptions = false,
    abbreviateSynopsis = true)
public final class Main {
  private static final int HELP_WIDTH = 100;
  private static final int FLAG_COLUMN_WIDTH = 42;

  private Main() {}

  public static void main(String[] args) {
    CommandLine command = command(System.getenv());
    System.exit(args.length == 0 ? command.execute("--help") : command.execute(args));
  }

  static CommandLine command(Map<String, String> environment) {
    CommandLine command = new CommandLine(new Main());
    for (ServerCommand server :
        List.of(
            new DevCommand(environment),
            new MasterCommand(environment),
            new AuxCommand(environment))) {
      command.addSubcommand(server.spec());
    }
    return command
        .setExpandAtFiles(false)
        .setOverwrittenOptionsAllowed(true)
        .setUsageHelpWidth(HELP_WIDTH)
        .setUsageHelpLongOptionsMaxWidth(FLAG_COLUMN_WIDTH)
        .setParameterExceptionHandler(Main::reportMisuse)
        .setExecutionExceptionHandler(Main::reportFailure);
  }

  private static int reportMisuse(ParameterException misuse, String[] args) {
    CommandLine command = misuse.getCommandLine();
    report(
        command,
        misuse.getMessage() + "; see " + command.getCommandSpec().qualifiedName() + " --help");
    return ExitCode.USAGE;
  }

  /** What the user can mend is one line. Anything else is a bug, and keeps its stack trace. */
  private static int reportFailure(Exception failure, CommandLine command, ParseResult parsed)
      throws Exception {
    if (!(failure instanceof BadSettingException || failure instanceof StartupException)) {
      throw failure;
    }
    report(command, String.valueOf(failure.getMessage()));
    return failure instanceof BadSettingException ? ExitCode.USAGE : ExitCode.SOFTWARE;
  }

  private static void report(CommandLine command, String problem) {
    command.getErr().println("ringcache: " + Printable.of(problem));
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"ringcache " + Objects.requireNonNullElse(version, "(not packaged)")};
    }
  }
}
