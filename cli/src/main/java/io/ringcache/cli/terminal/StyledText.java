package io.ringcache.cli.terminal;

/** Text in one style. Making one escapes whatever could break a line or steer a terminal. */
public record StyledText(String text, TextStyle style) {
  public StyledText {
    text = Escapes.ofText(text);
  }

  public static StyledText plain(String text) {
    return new StyledText(text, TextStyle.PLAIN);
  }

  int width() {
    return text.codePointCount(0, text.length());
  }
}
