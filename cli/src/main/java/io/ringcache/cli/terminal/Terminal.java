package io.ringcache.cli.terminal;

import io.ringcache.cli.terminal.TerminalOutput.Kind;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** The three standard streams, and whether a person is at each. */
public record Terminal(
    InputStream in, boolean isInteractive, TerminalOutput out, TerminalOutput err) {
  private static final int FILE_TYPE_MASK = 0xf000;
  private static final int CHARACTER_DEVICE = 0x2000;

  /** Not {@code System.out}, which would hide a full disk or a closed pipe. */
  public static Terminal ofProcess(Map<String, String> environment) {
    boolean isDumb = environment.getOrDefault("TERM", "").equals("dumb");
    boolean wantsColour = environment.getOrDefault("NO_COLOR", "").isEmpty();
    Kind onTerminal = isDumb ? Kind.DUMB : wantsColour ? Kind.COLOUR : Kind.MONOCHROME;
    return new Terminal(
        System.in,
        isTerminal(0),
        new TerminalOutput(
            new FileOutputStream(FileDescriptor.out), isTerminal(1) ? onTerminal : Kind.PIPE),
        new TerminalOutput(
            new FileOutputStream(FileDescriptor.err), isTerminal(2) ? onTerminal : Kind.PIPE));
  }

  /** {@code System.console()} needs both input and output on a terminal, so it errs under xargs. */
  @SuppressWarnings("SystemConsoleNull") // Only the fallback, and Java 17 has nothing better.
  private static boolean isTerminal(int descriptor) {
    try {
      Path stream = Path.of("/dev/fd/" + descriptor);
      int mode = (Integer) Files.getAttribute(stream, "unix:mode");
      return (mode & FILE_TYPE_MASK) == CHARACTER_DEVICE
          && !Files.isSameFile(stream, Path.of("/dev/null"));
    } catch (IOException | UnsupportedOperationException | IllegalArgumentException notUnix) {
      return System.console() != null;
    }
  }
}
