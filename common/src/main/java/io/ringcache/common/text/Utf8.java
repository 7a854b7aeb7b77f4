package io.ringcache.common.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;

/** Tells text from other bytes without making a string of them. */
public final class Utf8 {
  private static final int SCRATCH_CHARS = 512;

  private Utf8() {}

  public static boolean isValid(byte[] bytes) {
    return validPrefixLength(bytes) == bytes.length;
  }

  /** How many bytes from the start are well-formed UTF-8. */
  public static int validPrefixLength(byte[] bytes) {
    int ascii = 0;
    while (ascii < bytes.length && bytes[ascii] >= 0) {
      ascii++;
    }
    if (ascii == bytes.length) {
      return ascii;
    }
    ByteBuffer rest = ByteBuffer.wrap(bytes).position(ascii);
    CharBuffer scratch = CharBuffer.allocate(Math.min(SCRATCH_CHARS, rest.remaining()));
    CharsetDecoder decoder = UTF_8.newDecoder();
    CoderResult result;
    do {
      result = decoder.decode(rest, scratch.clear(), true);
    } while (result.isOverflow());
    return rest.position();
  }
}
