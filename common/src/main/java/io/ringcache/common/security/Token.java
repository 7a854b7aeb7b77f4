package io.ringcache.common.security;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import org.jspecify.annotations.Nullable;

/** A secret. Only its digest is kept, so nothing can show it. */
public final class Token {
  private static final int MIN_STRONG_BYTES = 16;

  private final byte[] digest;
  private final boolean isShort;

  public Token(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    this.digest = Digests.sha256(bytes);
    this.isShort = bytes.length < MIN_STRONG_BYTES;
  }

  /** Compares digests, so the time it takes tells nothing of the token, not even its length. */
  boolean matches(byte[] shown) {
    return MessageDigest.isEqual(digest, Digests.sha256(shown));
  }

  boolean isShort() {
    return isShort;
  }

  SigningKey toKey() {
    return new SigningKey(digest);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Token token && MessageDigest.isEqual(digest, token.digest);
  }

  @Override
  public int hashCode() {
    return 0;
  }

  @Override
  public String toString() {
    return "(hidden)";
  }
}
