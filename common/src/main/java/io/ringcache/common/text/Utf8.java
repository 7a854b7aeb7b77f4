package io.ringcache.common.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;

/** Tells text from other bytes without making a string of them. */
public final class Utf8 {
  private static final int SCRATCH_CHARS = 512;

  private static final long EACH_BYTE = 0x0101010101010101L;
  private static final long TOP_BITS = 0x8080808080808080L;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  private Utf8() {}

  public static boolean isValid(byte[] bytes) {
    return validPrefixLength(bytes) == bytes.length;
  }

  /** Whether the bytes are ASCII that stands in a JSON string as it is. It takes eight a step. */
  public static boolean needsNoEscape(byte[] bytes) {
    long flaws = 0;
    int at = 0;
    for (; at <= bytes.length - Long.BYTES; at += Long.BYTES) {
      flaws |= flawsOf((long) LONGS.get(bytes, at));
    }
    for (; at < bytes.length; at++) {
      flaws |= flawsOf(Byte.toUnsignedLong(bytes[at]) * EACH_BYTE);
    }
    return (flaws & TOP_BITS) == 0;
  }

  /** A byte that is too low, or that the XOR has made 0, borrows, which sets its top bit. */
  private static long flawsOf(long word) {
    return word
        | (word - ' ' * EACH_BYTE)
        | ((word ^ '"' * EACH_BYTE) - EACH_BYTE)
        | ((word ^ '\\' * EACH_BYTE) - EACH_BYTE);
  }

  /** How many bytes from the start are well-formed UTF-8. */
  public static int validPrefixLength(byte[] bytes) {
    int ascii = 0;
    while (ascii <= bytes.length - Long.BYTES && ((long) LONGS.get(bytes, ascii) & TOP_BITS) == 0) {
      ascii += Long.BYTES;
    }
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
