package io.ringcache.cli.terminal;

/** What a colour means. It only ever repeats what the words say. */
public enum TextStyle {
  PLAIN("0"),
  HEADING("1"),
  GOOD("1;32"),
  WARNING("1;33"),
  BAD("1;31");

  private final String code;

  TextStyle(String code) {
    this.code = code;
  }

  String code() {
    return code;
  }
}
