package io.ringcache.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;

/** UTF-8 that refuses what it cannot carry. Java's default would put a stand-in there instead. */
final class StrictUtf8 {
  private StrictUtf8() {}

  static String checked(String text, String what) {
    if (!UTF_8.newEncoder().canEncode(requireNonNull(text, what))) {
      throw new IllegalArgumentException(what + " holds half of a surrogate pair");
    }
    return text;
  }

  static String decoded(byte[] bytes, String what) {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw new RingcacheException(what + " is not UTF-8; read it as bytes", 0, false, e);
    }
  }
}
