package io.ringcache.common.entry;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.OptionalLong;

/** Reads numbers as each protocol spells them, in a command and in a counter alike. */
public final class Decimals {
  private Decimals() {}

  /** As strictly as Redis does: no plus sign, leading zero or space. */
  public static OptionalLong signed(Bytes word) {
    String text = text(word);
    try {
      long number = Long.parseLong(text);
      return Long.toString(number).equals(text) ? OptionalLong.of(number) : OptionalLong.empty();
    } catch (NumberFormatException notOne) {
      return OptionalLong.empty();
    }
  }

  /** A number of up to 64 bits, which a memcached counter may pad with spaces. */
  public static OptionalLong unsigned(Bytes word) {
    try {
      return OptionalLong.of(Long.parseUnsignedLong(text(word).strip()));
    } catch (NumberFormatException notOne) {
      return OptionalLong.empty();
    }
  }

  private static String text(Bytes word) {
    return word.length() > Mutation.MAX_COUNTER_BYTES ? "" : new String(word.array(), ISO_8859_1);
  }
}
