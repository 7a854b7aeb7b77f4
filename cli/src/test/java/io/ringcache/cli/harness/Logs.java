package io.ringcache.cli.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.FileAppender;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** Sends what the servers in this JVM log to a file, beside the logs of the processes. */
final class Logs implements AutoCloseable {
  static final String OF_THIS_JVM = "this-jvm.log";
  private static final int LINES_SHOWN = 60;

  private final Logger logger = (Logger) LoggerFactory.getLogger("io.ringcache");
  private final Level usualLevel = logger.getLevel();
  private final FileAppender<ILoggingEvent> file = new FileAppender<>();
  private final Path folder;

  Logs(Path folder) {
    this.folder = folder;
    PatternLayoutEncoder encoder = new PatternLayoutEncoder();
    encoder.setContext(logger.getLoggerContext());
    encoder.setPattern("%d{HH:mm:ss.SSS,UTC} %-5level [%thread] %logger{0}: %msg%n");
    encoder.start();
    file.setContext(logger.getLoggerContext());
    file.setFile(folder.resolve(OF_THIS_JVM).toString());
    file.setEncoder(encoder);
    file.start();
    logger.addAppender(file);
    logger.setAdditive(false);
    logger.setLevel(Level.INFO);
  }

  static String read(Path log) {
    try {
      return new String(Files.readAllBytes(log), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Prints the end of each log, and where the rest is. */
  void show() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      for (Path log : files.filter(path -> path.toString().endsWith(".log")).sorted().toList()) {
        List<String> lines = read(log).lines().toList();
        System.err.println("--- " + log);
        lines.stream().skip(Math.max(0, lines.size() - LINES_SHOWN)).forEach(System.err::println);
      }
    }
  }

  @Override
  public void close() {
    logger.setLevel(usualLevel);
    logger.setAdditive(true);
    logger.detachAppender(file);
    file.stop();
  }
}
