package io.ringcache.cli.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.Main;
import io.ringcache.cli.operator.CommandEnvironment;
import io.ringcache.cli.terminal.Terminal;
import io.ringcache.cli.terminal.TerminalOutput;
import io.ringcache.common.entry.Bytes;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.Map;

/** Runs the command in this JVM, with an environment and standard streams of its own. */
public record Shell(Map<String, String> environment, TerminalOutput.Kind kind, Bytes input) {
  /** What a command left behind. */
  public record Result(int status, Bytes bytes, String err) {
    public String out() {
      return new String(bytes.array(), UTF_8);
    }

    /** The output of a command that must have succeeded. */
    public String ok() {
      assertThat(status).as(err).isZero();
      return out();
    }

    public void assertOneLine(int expectedStatus, String... parts) {
      assertThat(err).hasLineCount(1).startsWith("ringcache: ").contains(parts);
      assertThat(out()).isEmpty();
      assertThat(status).isEqualTo(expectedStatus);
    }
  }

  /** Its streams are pipes. */
  public Shell(Map<String, String> environment) {
    this(environment, TerminalOutput.Kind.PIPE, Bytes.EMPTY);
  }

  public Shell onTerminal() {
    return new Shell(environment, TerminalOutput.Kind.COLOUR, input);
  }

  public Shell reading(byte[] bytes) {
    return new Shell(environment, kind, Bytes.wrap(bytes));
  }

  public Shell reading(String text) {
    return reading(text.getBytes(UTF_8));
  }

  public Shell with(String name, Object value) {
    Map<String, String> more = new HashMap<>(environment);
    more.put(name, value.toString());
    return new Shell(more, kind, input);
  }

  public Result run(String... args) {
    return run(new ByteArrayOutputStream(), args);
  }

  public Result run(OutputStream out, String... args) {
    ByteArrayOutputStream err = new ByteArrayOutputStream();
    Terminal terminal =
        new Terminal(
            new ByteArrayInputStream(input.array()),
            kind != TerminalOutput.Kind.PIPE,
            new TerminalOutput(out, kind),
            new TerminalOutput(err, kind));
    int status = Main.run(new CommandEnvironment(environment, terminal), args);
    byte[] written = out instanceof ByteArrayOutputStream kept ? kept.toByteArray() : new byte[0];
    return new Result(status, Bytes.wrap(written), err.toString(UTF_8));
  }
}
