package io.ringcache.cli;

import io.ringcache.cli.settings.BadSettingException;
import io.ringcache.common.settings.StartupException;
import io.ringcache.common.text.Printable;
import java.security.Security;
import java.util.Map;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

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
    // A peer that restarts may have a new IP, and the JVM would keep the old one for 30 seconds.
    Security.setProperty("networkaddress.cache.ttl", "1");
    Security.setProperty("networkaddress.cache.negative.ttl", "1");
    // Tracking leaks wraps one buffer in 128, which makes every use of any buffer a virtual call.
    System.getProperties().putIfAbsent("io.netty.leakDetection.level", "disabled");
    // A health check runs every few seconds, so it does not load what the servers need.
    CommandLine command =
        args.length > 0 && args[0].equals(HealthCommand.NAME)
            ? commandWith(new HealthCommand(System.getenv()))
            : command(System.getenv());
    System.exit(args.length == 0 ? command.execute("--help") : command.execute(args));
  }

  static CommandLine command(Map<String, String> environment) {
    return commandWith(
        new DevCommand(environment),
        new MasterCommand(environment),
        new AuxCommand(environment),
        new HealthCommand(environment));
  }

  private static CommandLine commandWith(SettingsCommand... subcommands) {
    CommandLine command = new CommandLine(new Main());
    for (SettingsCommand subcommand : subcommands) {
      command.addSubcommand(subcommand.spec());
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
        describe(misuse) + "; see " + command.getCommandSpec().qualifiedName() + " --help");
    return ExitCode.USAGE;
  }

  /** Repeats no value from the command line: after a mistyped flag, it may be a token. */
  private static String describe(ParameterException misuse) {
    if (misuse instanceof UnmatchedArgumentException unmatched) {
      String first = unmatched.getUnmatched().get(0);
      if (first.startsWith("-")) {
        return "unknown flag '" + first.split("=", 2)[0] + "'";
      }
      return misuse.getCommandLine().getParent() == null
          ? "unknown command '" + first.split("=", 2)[0] + "'"
          : "a value has no flag before it";
    }
    return String.valueOf(misuse.getMessage()).replaceFirst("(?s) but found .*", "");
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

  static void report(CommandLine command, String problem) {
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
