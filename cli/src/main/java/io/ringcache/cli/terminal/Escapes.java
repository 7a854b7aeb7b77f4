package io.ringcache.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.function.IntPredicate;

/** Shows any bytes safely: those that are not printable UTF-8 become {@code \xNN}. */
public final class Escapes {
  private static final HexFormat ESCAPED = HexFormat.of().withPrefix("\\x");

  private Escapes() {}

  public static String ofText(String text) {
    return text.codePoints().anyMatch(Escapes::isUnsafe)
        ? escape(text.getBytes(UTF_8), Escapes::isUnsafe)
        : text;
  }

  /** A value keeps its lines and tabs. */
  public static String ofValue(byte[] value) {
    return escape(value, point -> isUnsafe(point) && point != '\n' && point != '\t');
  }

  /** Backslashes and invisible characters are escaped too, so that {@link #parse} undoes it. */
  public static String ofKey(byte[] key) {
    return escape(
        key,
        point -> isUnsafe(point) || point == '\\' || Character.getType(point) == Character.FORMAT);
  }

  /** Throws an {@link IllegalArgumentException} for a backslash that starts no escape. */
  public static byte[] parse(String escaped) {
    String[] parts = escaped.split("\\\\", -1);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    bytes.writeBytes(parts[0].getBytes(UTF_8));
    for (String part : Arrays.asList(parts).subList(1, parts.length)) {
      if (!part.matches("(?s)x\\p{XDigit}{2}.*")) {
        throw new IllegalArgumentException("a backslash must start \\xNN; write itself as \\x5c");
      }
      bytes.write(HexFormat.fromHexDigits(part, 1, 3));
      bytes.writeBytes(part.substring(3).getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }

  /** Control characters, line separators, and those that reverse the direction of what follows. */
  static boolean isUnsafe(int point) {
    return Character.isISOControl(point)
        || (point >= 0x2028 && point <= 0x202e)
        || (point >= 0x2066 && point <= 0x2069);
  }

  private static String escape(byte[] bytes, IntPredicate isEscaped) {
    StringBuilder shown = new StringBuilder(bytes.length);
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer rest = ByteBuffer.wrap(bytes);
    CharBuffer run = CharBuffer.allocate(bytes.length);
    while (rest.hasRemaining()) {
      CoderResult end = decoder.decode(rest, run.clear(), true);
      run.flip()
          .codePoints()
          .forEach(
              point -> {
                if (isEscaped.test(point)) {
                  ESCAPED.formatHex(shown, Character.toString(point).getBytes(UTF_8));
                } else {
                  shown.appendCodePoint(point);
                }
              });
      if (end.isError()) {
        ESCAPED.formatHex(shown, new byte[] {rest.get()});
      }
    }
    return shown.toString();
  }
}
