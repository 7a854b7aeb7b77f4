package io.ringcache.cli.terminal;

import java.io.IOException;
import java.time.Duration;
import java.util.function.Supplier;

/**
 * Shows the progress of long work: on a terminal in one line that is redrawn and erased at the end,
 * and in a log as a line now and then.
 */
public final class Progress implements AutoCloseable {
  private static final Duration BETWEEN_REDRAWS = Duration.ofMillis(200);
  private static final Duration BETWEEN_LINES = Duration.ofSeconds(5);

  /** A line that wrapped could not be erased. */
  private static final int MAX_CHARS = 78;

  private final TerminalOutput err;
  private final long pauseNanos;
  private long shownNanos = System.nanoTime();
  private boolean isShown;

  public Progress(TerminalOutput err) {
    this.err = err;
    this.pauseNanos = (err.canRedraw() ? BETWEEN_REDRAWS : BETWEEN_LINES).toNanos();
  }

  /** Cheap enough to call for every entry: the text is made only when it is due. */
  public void show(Supplier<String> text) {
    if (System.nanoTime() - shownNanos < pauseNanos) {
      return;
    }
    shownNanos = System.nanoTime();
    isShown = true;
    String safe = Escapes.ofText(text.get());
    draw(err.canRedraw() ? safe.substring(0, Math.min(safe.length(), MAX_CHARS)) : safe);
  }

  @Override
  public void close() {
    if (isShown && err.canRedraw()) {
      draw("");
    }
  }

  private void draw(String text) {
    try {
      if (err.canRedraw()) {
        err.clearLine();
        err.print(StyledText.plain(text));
      } else {
        err.line(text);
      }
      err.flush();
    } catch (IOException nobodyWatches) {
      // The work goes on even if its progress cannot be shown.
    }
  }
}
