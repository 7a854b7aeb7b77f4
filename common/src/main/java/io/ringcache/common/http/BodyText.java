package io.ringcache.common.http;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.text.Utf8;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Locale;
import org.eclipse.jetty.http.MimeTypes;
import org.jspecify.annotations.Nullable;

/**
 * Brings a JSON body to UTF-8. What the bytes say of themselves outranks a declared charset, and
 * nothing is guessed: bytes that do not fit their encoding are refused, never replaced.
 */
public final class BodyText {
  private static final Charset UTF_32BE = Charset.forName("UTF-32BE");
  private static final Charset UTF_32LE = Charset.forName("UTF-32LE");
  private static final int UTF_8_MARK_BYTES = 3;

  private BodyText() {}

  /** Returns well-formed UTF-8 with no byte-order mark; the same array if it already is that. */
  public static byte[] toUtf8(byte[] body, @Nullable String contentType) {
    Charset charset = evident(body);
    if (charset == null) {
      charset = declared(contentType);
    }
    byte[] text = charset.equals(UTF_8) ? checked(body) : transcoded(body, charset);
    return hasUtf8Mark(text) ? Arrays.copyOfRange(text, UTF_8_MARK_BYTES, text.length) : text;
  }

  /** JSON starts with a mark or with ASCII, so the places of zeros give a wide encoding away. */
  private static @Nullable Charset evident(byte[] body) {
    if (body.length < 4) {
      return null;
    }
    if (hasUtf8Mark(body)) {
      return UTF_8;
    }
    if (body[0] == 0 && body[1] == 0) {
      return UTF_32BE;
    }
    if (body[0] == 0 || (body[0] == (byte) 0xFE && body[1] == (byte) 0xFF)) {
      return UTF_16BE;
    }
    if (body[1] == 0 || (body[0] == (byte) 0xFF && body[1] == (byte) 0xFE)) {
      return body[2] == 0 && body[3] == 0 ? UTF_32LE : UTF_16LE;
    }
    return null;
  }

  private static boolean hasUtf8Mark(byte[] body) {
    return body.length >= UTF_8_MARK_BYTES
        && body[0] == (byte) 0xEF
        && body[1] == (byte) 0xBB
        && body[2] == (byte) 0xBF;
  }

  private static Charset declared(@Nullable String contentType) {
    if (contentType == null || contentType.indexOf(';') < 0) {
      return UTF_8;
    }
    String name = MimeTypes.getCharsetFromContentType(contentType.toLowerCase(Locale.ROOT));
    try {
      return name == null || name.isEmpty() ? UTF_8 : Charset.forName(name);
    } catch (IllegalArgumentException e) {
      throw new HttpError(400, "Content-Type names an unknown charset: " + name);
    }
  }

  private static byte[] checked(byte[] body) {
    int validBytes = Utf8.validPrefixLength(body);
    if (validBytes < body.length) {
      throw notText(UTF_8, validBytes);
    }
    return body;
  }

  private static byte[] transcoded(byte[] body, Charset charset) {
    ByteBuffer source = ByteBuffer.wrap(body);
    try {
      return charset.newDecoder().decode(source).toString().getBytes(UTF_8);
    } catch (CharacterCodingException e) {
      throw notText(charset, source.position());
    }
  }

  private static HttpError notText(Charset charset, int offset) {
    return new HttpError(
        400,
        "the body is not %s at byte %d; send UTF-8, or name its charset in Content-Type"
            .formatted(charset.name(), offset + 1));
  }
}
