package io.ringcache.common.http;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** How bytes are written in a JSON string. */
public enum JsonEncoding {
  TEXT,
  BASE64;

  public static JsonEncoding named(@Nullable String word, String name) {
    return switch (word == null ? "" : word.strip().toLowerCase(Locale.ROOT)) {
      case "", "utf-8", "utf8" -> TEXT;
      case "base64" -> BASE64;
      default -> throw new HttpError(400, name + " must be base64 or utf-8");
    };
  }

  /** Takes base64 in either alphabet, padded or not, and wrapped in lines as tools print it. */
  public byte[] decode(byte[] written, String name) {
    if (this == TEXT) {
      return written;
    }
    ByteBuffer plain = ByteBuffer.allocate(written.length);
    for (byte digit : written) {
      switch (digit) {
        case '\r', '\n' -> {}
        case '-' -> plain.put((byte) '+');
        case '_' -> plain.put((byte) '/');
        default -> plain.put(digit);
      }
    }
    try {
      return Base64.getDecoder().decode(Arrays.copyOf(plain.array(), plain.position()));
    } catch (IllegalArgumentException e) {
      throw new HttpError(400, name + " is not base64: " + e.getMessage());
    }
  }
}
