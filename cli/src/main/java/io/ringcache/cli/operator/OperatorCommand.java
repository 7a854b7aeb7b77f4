package io.ringcache.cli.operator;

import io.ringcache.cli.settings.ClientOptions;
import io.ringcache.cli.settings.SettingsCommand;
import io.ringcache.cli.terminal.JsonLines;
import io.ringcache.cli.terminal.Terminal;
import io.ringcache.cli.terminal.TerminalOutput;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.RingcacheException;
import java.io.IOException;
import java.time.Duration;
import picocli.CommandLine.Option;

/**
 * A command that works on a running cluster, through the Java client. Results go to standard
 * output, and progress and errors to standard error.
 */
abstract class OperatorCommand extends SettingsCommand {
  /** Longer than the 8 seconds for which a master holds a request while the cluster recovers. */
  private static final Duration USUAL_TIMEOUT = Duration.ofSeconds(10);

  final Terminal terminal;
  final TerminalOutput out;

  @Option(names = "--json", description = "Print JSON, one object a line.")
  boolean wantsJson;

  OperatorCommand(CommandEnvironment environment) {
    super(ClientOptions.ALL, environment.variables());
    this.terminal = environment.terminal();
    this.out = terminal.out();
    spec().exitCodeOnExecutionException(Exit.BUG.status());
  }

  /** An {@link IOException} from here is reported as a failure to write standard output. */
  abstract Exit run(RingcacheClient client) throws IOException, InterruptedException;

  Duration usualTimeout() {
    return USUAL_TIMEOUT;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    try {
      return runAndFlush().status();
    } catch (CommandFailure failure) {
      note(String.valueOf(failure.getMessage()));
      return failure.exit().status();
    }
  }

  ClientOptions options() {
    return new ClientOptions(given());
  }

  CommandFailure explain(RingcacheException failure) {
    return Diagnosis.of(failure, options());
  }

  /** Tells the user something that is no part of the result. */
  void note(String text) throws IOException {
    terminal.err().line("ringcache: " + text);
    terminal.err().flush();
  }

  /** Prints the result in the form that was asked for. */
  void report(TerminalOutput to, String words, JsonLines.Fields fields) throws IOException {
    if (wantsJson) {
      JsonLines.write(to.stream(), fields);
    } else {
      to.line(words);
    }
    to.flush();
  }

  private Exit runAndFlush() throws InterruptedException {
    try (RingcacheClient client = options().connect(usualTimeout())) {
      try {
        return run(client);
      } finally {
        // Also after a failure, so that the output ends with a whole line.
        out.flush();
      }
    } catch (RingcacheException e) {
      throw explain(e);
    } catch (IOException e) {
      if ("Broken pipe".equals(e.getMessage())) {
        return Exit.BROKEN_PIPE;
      }
      throw CommandFailure.ofFile("cannot write the output", e);
    }
  }
}
