package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.JsonEncoding;
import java.io.ByteArrayOutputStream;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * What the URL says: the key and the options.
 *
 * @param path still percent-encoded, as is the query
 */
record RequestTarget(String path, @Nullable String query) {
  static final String KEY_PREFIX = "/data/";

  /** The key from the path or from {@code ?key=}. */
  Bytes key() {
    String inQuery = encodedParameter("key");
    boolean isInPath = path.length() > KEY_PREFIX.length();
    if (inQuery == null && !isInPath) {
      throw new HttpError(400, "the key is missing; ask for /data/{key} or /data?key={key}");
    }
    if (inQuery != null && isInPath) {
      throw new HttpError(
          400, "there is a key in the path and another in ?key=; in a key, write ? as %3F");
    }
    String encoded = inQuery == null ? path.substring(KEY_PREFIX.length()) : inQuery;
    return HttpLimits.key(percentDecoded(encoded), "the key");
  }

  @Nullable String parameter(String name) {
    String encoded = encodedParameter(name);
    return encoded == null ? null : new String(percentDecoded(encoded), UTF_8);
  }

  boolean wantsRaw() {
    String raw = parameter("raw");
    return raw != null && !raw.equalsIgnoreCase("false") && !raw.equals("0");
  }

  boolean wantsBase64() {
    return JsonEncoding.named(parameter("encoding"), "?encoding") == JsonEncoding.BASE64;
  }

  private @Nullable String encodedParameter(String name) {
    if (query == null) {
      return null;
    }
    String value = null;
    for (String pair : query.split("&", -1)) {
      String[] parts = pair.split("=", 2);
      if (parts[0].equalsIgnoreCase(name)) {
        if (value != null) {
          throw new HttpError(400, "?" + name + " is given twice");
        }
        // In a query, unlike a path, a plus stands for a space.
        value = parts.length == 2 ? parts[1].replace('+', ' ') : "";
      }
    }
    return value;
  }

  /** Decodes to bytes, where the JDK's and Jetty's decoders insist on text. */
  private static byte[] percentDecoded(String encoded) {
    // Jetty has put this character in place of any raw bytes that were not UTF-8.
    if (encoded.indexOf('\uFFFD') >= 0) {
      throw new HttpError(400, "the URL has bytes that are not UTF-8; percent-encode them");
    }
    byte[] source = encoded.getBytes(UTF_8);
    if (encoded.indexOf('%') < 0) {
      return source;
    }
    ByteArrayOutputStream decoded = new ByteArrayOutputStream(source.length);
    int at = 0;
    while (at < source.length) {
      if (source[at] != '%') {
        decoded.write(source[at]);
        at++;
      } else if (at + 2 < source.length
          && HexFormat.isHexDigit(source[at + 1])
          && HexFormat.isHexDigit(source[at + 2])) {
        decoded.write(
            HexFormat.fromHexDigit(source[at + 1]) * 16 + HexFormat.fromHexDigit(source[at + 2]));
        at += 3;
      } else {
        throw new HttpError(400, "the URL has a % without two hex digits after it; write % as %25");
      }
    }
    return decoded.toByteArray();
  }
}
