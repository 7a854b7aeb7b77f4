package io.ringcache.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.cli.operator.CommandEnvironment;
import io.ringcache.cli.operator.OperatorCommands;
import io.ringcache.cli.settings.BadSettingException;
import io.ringcache.cli.settings.SettingsCommand;
import io.ringcache.cli.terminal.RawArguments;
import io.ringcache.cli.terminal.Terminal;
import io.ringcache.cli.terminal.TerminalOutput;
import io.ringcache.common.settings.StartupException;
import io.ringcache.common.text.Printable;
import java.io.PrintWriter;
import java.security.Security;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Help;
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
      "Then, in another terminal: ringcache status",
      "",
      "Flags follow the command, and each command has --help. A server's flag is also an environment",
      "variable: --max-memory is MAX_MEMORY. The other commands take RINGCACHE_URL and RINGCACHE_TOKEN."
    },
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    sortOptions = false,
    abbreviateSynopsis = true)
public final class Main {
  private static final int HELP_WIDTH = 100;
  private static final int FLAG_COLUMN_WIDTH = 42;

  private static final List<String> NAMES =
      Stream.of(
              List.of("dev", "master", "aux"),
              OperatorCommands.NAMES,
              List.of(HealthCommand.NAME, CompletionCommand.NAME))
          .flatMap(List::stream)
          .toList();

  private Main() {}

  public static void main(String[] args) {
    // A peer that restarts may have a new IP, and the JVM would keep the old one for 30 seconds.
    Security.setProperty("networkaddress.cache.ttl", "1");
    Security.setProperty("networkaddress.cache.negative.ttl", "1");
    if (args.length > 0 && List.of("dev", "master", "aux").contains(args[0])) {
      NettyDefaults.apply();
    }
    System.exit(
        run(
            new CommandEnvironment(System.getenv(), Terminal.ofProcess(System.getenv())),
            RawArguments.recovered(args)));
  }

  /** Returns the exit status. A server's command returns only if it could not start. */
  public static int run(CommandEnvironment environment, String... args) {
    // Only the command that is named is loaded, so that the short ones start quickly.
    boolean isNamed =
        args.length > 0 && NAMES.contains(args[0]) && !args[0].equals(CompletionCommand.NAME);
    CommandLine command =
        isNamed ? commandWith(List.of(args[0]), environment) : withEveryCommand(environment);
    return command.execute(args.length == 0 ? new String[] {"--help"} : args);
  }

  static CommandLine withEveryCommand(CommandEnvironment environment) {
    return commandWith(NAMES, environment);
  }

  private static SettingsCommand named(String name, CommandEnvironment environment) {
    return switch (name) {
      case "dev" -> new DevCommand(environment.variables());
      case "master" -> new MasterCommand(environment.variables());
      case "aux" -> new AuxCommand(environment.variables());
      case HealthCommand.NAME -> new HealthCommand(environment.variables());
      case CompletionCommand.NAME -> new CompletionCommand();
      default -> OperatorCommands.named(name, environment);
    };
  }

  private static CommandLine commandWith(List<String> names, CommandEnvironment environment) {
    CommandLine command = new CommandLine(new Main());
    names.forEach(name -> command.addSubcommand(named(name, environment).spec()));
    TerminalOutput out = environment.terminal().out();
    return command
        .setOut(new PrintWriter(out.stream(), true, UTF_8))
        .setErr(new PrintWriter(environment.terminal().err().stream(), true, UTF_8))
        .setColorScheme(Help.defaultColorScheme(out.hasColour() ? Help.Ansi.ON : Help.Ansi.OFF))
        // Else a value such as -hello would be taken for -h, and succeed without being stored.
        .setPosixClusteredShortOptionsAllowed(false)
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
      CommandLine command = misuse.getCommandLine();
      boolean wantsCommand = !command.getSubcommands().isEmpty();
      if (first.startsWith("-")) {
        String flag = "unknown flag '" + first.split("=", 2)[0] + "'";
        return wantsCommand ? flag + "; flags follow the command" : flag;
      }
      if (wantsCommand) {
        return "unknown command '" + first.split("=", 2)[0] + "'";
      }
      return command.getCommandSpec().positionalParameters().isEmpty()
          ? "a value has no flag before it"
          : "too many arguments; put quotes around one that has spaces";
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
