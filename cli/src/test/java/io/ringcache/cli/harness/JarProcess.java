package io.ringcache.cli.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** One run of the packaged jar. Signals go to its process ID, and it never outlives the tests. */
public final class JarProcess implements AutoCloseable {
  private static final String JAVA =
      Path.of(System.getProperty("java.home"), "bin", "java").toString();

  /** A JVM that starts soon matters more here than one that runs fast. */
  private static final List<String> QUICK_START =
      List.of(
          "-XX:TieredStopAtLevel=1",
          "-XX:+UseSerialGC",
          "-XX:-UsePerfData",
          "-Xmx256m",
          "-XX:MaxDirectMemorySize=4g");

  /** Each build's classes, archived as the launcher does it. One is made when first needed. */
  private static final Map<Build, Path> ARCHIVES = new ConcurrentHashMap<>();

  private final Process process;
  private final Path log;
  private final Thread reaper;

  private JarProcess(Process process, Path log) {
    this.process = process;
    this.log = log;
    this.reaper = new Thread(process::destroyForcibly);
    Runtime.getRuntime().addShutdownHook(reaper);
  }

  public static Path jar() {
    return Build.CURRENT.jar();
  }

  /** The words that run the current build's jar, or a copy of it. */
  public static List<String> command(Path jar, String... arguments) {
    return command(Build.CURRENT, jar, arguments);
  }

  /** The words that run a build's jar. */
  public static List<String> command(Build build, String... arguments) {
    return command(build, build.jar(), arguments);
  }

  private static List<String> command(Build build, Path jar, String... arguments) {
    Path archive = ARCHIVES.computeIfAbsent(build, JarProcess::archiveClasses);
    List<String> command = java("-XX:SharedArchiveFile=" + archive, "-Xlog:cds*=off");
    command.addAll(List.of("-jar", jar.toString()));
    command.addAll(List.of(arguments));
    return command;
  }

  /** The words that run a JVM, with assertions on. */
  public static List<String> java(String... arguments) {
    List<String> command = new ArrayList<>(List.of(JAVA, "-ea"));
    command.addAll(QUICK_START);
    command.addAll(List.of(arguments));
    return command;
  }

  /** Runs in the log's folder, with the settings as its whole environment. */
  public static JarProcess start(List<String> command, Map<String, String> settings, Path log) {
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(log.getParent().toFile())
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
    builder.environment().clear();
    builder.environment().putAll(settings);
    try {
      return new JarProcess(builder.start(), log);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Sends the signal with this name, such as {@code TERM} or {@code STOP}. */
  public void signal(String name) {
    requireAlive();
    try {
      Process kill = new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start();
      assertThat(kill.onExit().join().exitValue()).as("the status of kill -%s", name).isZero();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public int awaitExit() {
    Patience.eventually().until(() -> !process.isAlive());
    return process.exitValue();
  }

  public void requireAlive() {
    if (!process.isAlive()) {
      throw new IllegalStateException(
          "ended with status " + process.exitValue() + ":\n" + output());
    }
  }

  public String output() {
    try {
      return new String(Files.readAllBytes(log), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Sends SIGKILL if it still runs, and waits for its end. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
    Runtime.getRuntime().removeShutdownHook(reaper);
  }

  private static Path archiveClasses(Build build) {
    Path archive = jar().resolveSibling(build.name().toLowerCase(Locale.ROOT) + "-tests.jsa");
    try {
      Path scratch = Files.createTempDirectory(jar().getParent(), "rehearsal");
      List<String> command = java("-XX:ArchiveClassesAtExit=" + archive);
      command.addAll(
          List.of("-cp", build.jar().toString(), build.archivingClass, scratch.toString()));
      try (JarProcess rehearsal = start(command, Map.of(), scratch.resolve("log"))) {
        assertThat(rehearsal.awaitExit()).as(rehearsal.output()).isZero();
      }
      return archive;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
