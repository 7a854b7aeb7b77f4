package io.ringcache.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;

/**
 * Standard output or error, in UTF-8 whatever the locale. It holds what is written until a flush.
 */
public final class TerminalOutput {
  private static final String ESCAPE = "\033[";

  /** What is at the other end. */
  public enum Kind {
    PIPE,
    DUMB,
    MONOCHROME,
    COLOUR
  }

  private final OutputStream stream;
  private final Kind kind;

  public TerminalOutput(OutputStream stream, Kind kind) {
    this.stream = new BufferedOutputStream(stream);
    this.kind = kind;
  }

  public boolean isTerminal() {
    return kind != Kind.PIPE;
  }

  public boolean hasColour() {
    return kind == Kind.COLOUR;
  }

  public boolean canRedraw() {
    return kind == Kind.MONOCHROME || kind == Kind.COLOUR;
  }

  /** For bytes that the caller has made safe, or that go to no terminal. */
  public OutputStream stream() {
    return stream;
  }

  /** The text may come from anywhere: it stays one line, and cannot steer a terminal. */
  public void line(String text) throws IOException {
    line(StyledText.plain(text));
  }

  public void line(StyledText... spans) throws IOException {
    print(spans);
    stream.write('\n');
  }

  public void print(StyledText... spans) throws IOException {
    for (StyledText span : spans) {
      boolean isColoured = hasColour() && span.style() != TextStyle.PLAIN;
      write(
          isColoured
              ? ESCAPE + span.style().code() + "m" + span.text() + ESCAPE + "0m"
              : span.text());
    }
  }

  /** Does nothing unless it {@link #canRedraw}. */
  public void clearLine() throws IOException {
    write(canRedraw() ? "\r" + ESCAPE + "K" : "");
  }

  /** Does nothing unless it {@link #canRedraw}. */
  public void clearScreen() throws IOException {
    write(canRedraw() ? ESCAPE + "H" + ESCAPE + "J" : "");
  }

  public void flush() throws IOException {
    stream.flush();
  }

  private void write(String text) throws IOException {
    stream.write(text.getBytes(UTF_8));
  }
}
