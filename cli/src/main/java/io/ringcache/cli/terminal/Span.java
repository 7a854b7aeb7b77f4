package io.ringcache.cli.terminal;

/** Text in one tone. Making one escapes whatever could break a line or steer a terminal. */
public record Span(String text, Tone tone) {
  public Span {
    text = Escapes.ofText(text);
  }

  public static Span plain(String text) {
    return new Span(text, Tone.PLAIN);
  }

  int width() {
    return text.codePointCount(0, text.length());
  }
}
