package io.ringcache.cli.settings;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.security.SecretFiles;
import io.ringcache.common.text.Printable;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;

/** Reads a token. No error here shows it. */
final class TokenText {
  private static final int MAX_BYTES = 4096;

  private TokenText() {}

  static String checked(String text) {
    if (!Printable.of(text).equals(text) || text.getBytes(UTF_8).length > MAX_BYTES) {
      throw new IllegalArgumentException(
          "a token is one line of at most " + MAX_BYTES + " printable bytes");
    }
    return text;
  }

  /** Editors and shells add a line break or a byte-order mark, and some write UTF-16. */
  static String inFile(String file) {
    byte[] bytes = SecretFiles.read(ValueParsers.path(file), 4 * MAX_BYTES);
    boolean isUtf16 = bytes.length > 0 && Byte.toUnsignedInt(bytes[0]) >= 0xfe;
    try {
      String text =
          (isUtf16 ? UTF_16 : UTF_8).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
      String token = text.replaceFirst("^\uFEFF", "").strip();
      if (token.isEmpty()) {
        throw new IllegalArgumentException("the file is empty");
      }
      return checked(token);
    } catch (CharacterCodingException e) {
      throw new IllegalArgumentException("the file is not text", e);
    }
  }
}
