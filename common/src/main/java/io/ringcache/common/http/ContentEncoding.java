package io.ringcache.common.http;

import io.ringcache.common.compression.Codec;
import io.ringcache.common.text.Printable;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.IllegalCharsetNameException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Expands request bodies. A few bytes can stand for gigabytes, so a body is first measured, which
 * keeps nothing of it, and expanded only once its size has been allowed.
 */
public final class ContentEncoding {
  private static final int SLICE_BYTES = 32 << 10;

  private ContentEncoding() {}

  /**
   * The coding that the header names, or null for none.
   *
   * @throws HttpError 415 for an unknown coding, or more than one
   */
  public static @Nullable Codec of(@Nullable String header) {
    if (header == null) {
      return null;
    }
    List<String> names =
        Arrays.stream(header.split(",", -1))
            .map(ContentEncoding::canonical)
            .filter(name -> !name.isEmpty() && !name.equals("identity") && !isCharset(name))
            .toList();
    if (names.isEmpty()) {
      return null;
    }
    for (Codec codec : Codec.values()) {
      if (names.equals(List.of(codec.token())) && codec.isAvailable()) {
        return codec;
      }
    }
    throw new HttpError(
        415,
        "Content-Encoding '%s' is not supported; send the body plain, or in one of: %s"
            .formatted(Printable.of(header), supported()));
  }

  /** The size that the body expands to, or some size over {@code maxBytes}; 400 if it is broken. */
  public static int measure(Codec codec, byte[] body, int maxBytes) {
    if (body.length == 0) {
      throw broken(codec, new EOFException());
    }
    byte[] slice = new byte[SLICE_BYTES];
    try (InputStream plain = codec.expanding(new ByteArrayInputStream(body))) {
      int size = 0;
      for (int count = 0; count >= 0 && size <= maxBytes; count = plain.read(slice)) {
        size += count;
      }
      return size;
    } catch (IOException e) {
      throw broken(codec, e);
    }
  }

  /** Expands a body that was measured. */
  public static byte[] expand(Codec codec, byte[] body, int size) {
    byte[] expanded = new byte[size];
    try (InputStream plain = codec.expanding(new ByteArrayInputStream(body))) {
      for (int at = 0; at < size; at += SLICE_BYTES) {
        plain.readNBytes(expanded, at, Math.min(SLICE_BYTES, size - at));
      }
      return expanded;
    } catch (IOException e) {
      throw broken(codec, e);
    }
  }

  /** The codings that a body may have, as a 415 lists them in {@code Accept-Encoding}. */
  static String supported() {
    return Arrays.stream(Codec.values())
        .filter(Codec::isAvailable)
        .map(Codec::token)
        .collect(Collectors.joining(", "));
  }

  static String canonical(String name) {
    String token = name.strip().toLowerCase(Locale.ROOT);
    return token.equals("x-gzip") ? "gzip" : token;
  }

  /** Clients put UTF-8 in this header by mistake, and mean no coding. */
  private static boolean isCharset(String name) {
    try {
      return Charset.isSupported(name);
    } catch (IllegalCharsetNameException e) {
      return false;
    }
  }

  private static HttpError broken(Codec codec, IOException e) {
    String cause = e instanceof EOFException ? "it ends too early" : e.getMessage();
    return new HttpError(
        400, "the body is not %s, as Content-Encoding says: %s".formatted(codec.token(), cause));
  }
}
