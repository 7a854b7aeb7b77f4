package io.ringcache.cli.protocols;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Patience;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** One of Debian's programs, run until it ends or this is closed. */
final class Program implements AutoCloseable {
  private final Process process;
  private final Path log;

  Program(Path folder, Object... command) throws IOException {
    log = Files.createTempFile(folder, "program", ".log");
    process =
        new ProcessBuilder(Stream.of(command).map(String::valueOf).toList())
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
  }

  /** Gives the program its input, requires it to succeed, and returns what it printed. */
  static String run(Path folder, String input, Object... command) throws IOException {
    try (Program program = new Program(folder, command)) {
      try (OutputStream in = program.process.getOutputStream()) {
        in.write(input.getBytes(UTF_8));
      }
      Patience.eventually().until(() -> !program.process.isAlive());
      String output = Files.readString(program.log);
      assertThat(program.process.exitValue()).as(output).isZero();
      return output;
    }
  }

  /** Connects once the program, a server, listens. */
  RawConnection connect(int port) {
    return Patience.eventually()
        .ignoreExceptionsInstanceOf(IOException.class)
        .failFast(() -> assertThat(process.isAlive()).as(Files.readString(log)).isTrue())
        .until(() -> RawConnection.to(new Address("127.0.0.1", port)), talk -> true);
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
