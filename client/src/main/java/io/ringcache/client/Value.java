package io.ringcache.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.Duration;

/** What to store under a key: text or bytes, and how long to keep it. Immutable. */
public final class Value {
  private final byte[] bytes;
  private final long ttlSeconds;

  private Value(byte[] bytes, long ttlSeconds) {
    this.bytes = bytes;
    this.ttlSeconds = ttlSeconds;
  }

  /** Text, stored as UTF-8, that does not expire. */
  public static Value of(String text) {
    return new Value(StrictUtf8.checked(text, "the value").getBytes(UTF_8), 0);
  }

  /** Bytes that do not expire. */
  public static Value of(byte[] bytes) {
    return new Value(bytes.clone(), 0);
  }

  /**
   * The same value with a ttl, which is rounded up to whole seconds.
   *
   * @throws IllegalArgumentException unless it is positive: zero would mean "for ever" to a master
   */
  public Value expiringIn(Duration ttl) {
    if (ttl.isNegative() || ttl.isZero()) {
      throw new IllegalArgumentException("the ttl must be positive, not " + ttl);
    }
    long seconds = ttl.toSeconds();
    boolean roundsUp = ttl.toNanosPart() > 0 && seconds < Long.MAX_VALUE;
    return new Value(bytes, roundsUp ? seconds + 1 : seconds);
  }

  byte[] bytes() {
    return bytes;
  }

  /** 0 for none. */
  long ttlSeconds() {
    return ttlSeconds;
  }
}
