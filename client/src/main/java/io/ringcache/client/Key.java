package io.ringcache.client;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A key as the cache has it: any 1 to 1024 bytes, which need not be text. Immutable. */
public final class Key {
  private final byte[] bytes;

  private Key(byte[] bytes) {
    this.bytes = bytes;
  }

  public static Key of(String text) {
    return new Key(StrictUtf8.checked(text, "the key").getBytes(UTF_8));
  }

  public static Key of(byte[] bytes) {
    return new Key(bytes.clone());
  }

  public byte[] bytes() {
    return bytes.clone();
  }

  /** Empty if it is not UTF-8. */
  public Optional<String> text() {
    String text = new String(bytes, UTF_8);
    return Arrays.equals(text.getBytes(UTF_8), bytes) ? Optional.of(text) : Optional.empty();
  }

  /** Percent-encoded byte by byte, which OkHttp does only for text. */
  String inQuery() {
    return URLEncoder.encode(new String(bytes, ISO_8859_1), ISO_8859_1).replace("+", "%20");
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Key that && Arrays.equals(bytes, that.bytes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(bytes);
  }

  @Override
  public String toString() {
    return text().orElseGet(() -> "base64:" + Base64.getEncoder().encodeToString(bytes));
  }
}
