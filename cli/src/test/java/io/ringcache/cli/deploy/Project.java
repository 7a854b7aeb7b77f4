package io.ringcache.cli.deploy;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.dataformat.yaml.YAMLMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** The checkout that is being tested, and commands that run at its root. */
final class Project {
  /** Maven runs the tests in the module's folder. */
  static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

  static final String COMPOSE_FILE = "docker-compose.yml";

  /** Enough to build the image with nothing cached. */
  private static final Duration LIMIT = Duration.ofMinutes(15);

  record Ending(int status, String output, String errors) {}

  private Project() {}

  static String text(String file) {
    try {
      return Files.readString(ROOT.resolve(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Reads YAML, and so JSON too. */
  static JsonNode tree(String file) {
    try {
      return new YAMLMapper().readTree(text(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static String imageOf(String composeService) {
    return tree(COMPOSE_FILE).requiredAt("/services/" + composeService + "/image").asText();
  }

  /** Appends to a file beside the test reports, for whoever looks into a failure. */
  static synchronized void log(String name, String text) {
    try {
      Files.writeString(Path.of("target", name + ".log"), text, CREATE, APPEND);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static String run(String... command) {
    return run(List.of(command), Map.of());
  }

  /** Returns the standard output, and fails the test unless the command succeeds. */
  static String run(List<String> command, Map<String, String> variables) {
    Ending ending = attempt(command, variables);
    assertThat(ending.status()).as("%s%n%s%s", command, ending.output(), ending.errors()).isZero();
    return ending.output().strip();
  }

  static Ending attempt(List<String> command, Map<String, String> variables) {
    try {
      Path output = Files.createTempFile("ringcache-", ".out");
      Path errors = Files.createTempFile("ringcache-", ".err");
      try {
        ProcessBuilder builder = new ProcessBuilder(command).directory(ROOT.toFile());
        builder.environment().putAll(variables);
        builder.redirectOutput(output.toFile()).redirectError(errors.toFile());
        Process process = builder.start();
        process.onExit().completeOnTimeout(process, LIMIT.toSeconds(), TimeUnit.SECONDS).join();
        int status = process.destroyForcibly().onExit().join().exitValue();
        return new Ending(status, Files.readString(output), Files.readString(errors));
      } finally {
        Files.delete(output);
        Files.delete(errors);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
