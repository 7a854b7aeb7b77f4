package io.ringcache.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** The command line as it was typed. */
public final class RawArguments {
  /** What the JVM puts in place of bytes that the locale has no character for. */
  private static final char LOST = '\uFFFD';

  private RawArguments() {}

  public static boolean isDamaged(String argument) {
    return argument.indexOf(LOST) >= 0;
  }

  /** With no locale, as under cron, the JVM loses all but ASCII. Linux still has the bytes. */
  public static String[] recovered(String[] given) {
    if (Stream.of(given).noneMatch(RawArguments::isDamaged)) {
      return given;
    }
    try {
      String line = new String(Files.readAllBytes(Path.of("/proc/self/cmdline")), UTF_8);
      String[] all = line.split("\0", -1);
      int end = all.length - 1;
      String[] ours = Arrays.copyOfRange(all, Math.max(0, end - given.length), end);
      return asciiOf(ours).equals(asciiOf(given)) ? ours : given;
    } catch (IOException notLinux) {
      return given;
    }
  }

  private static List<String> asciiOf(String[] arguments) {
    return Stream.of(arguments).map(text -> text.replaceAll("\\P{ASCII}", "")).toList();
  }
}
