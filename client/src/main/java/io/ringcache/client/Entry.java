package io.ringcache.client;

import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a read found under a key. Immutable. */
public final class Entry {
  private final byte[] bytes;
  private final String etag;
  private final @Nullable Duration ttl;

  Entry(byte[] bytes, String etag, @Nullable Duration ttl) {
    this.bytes = bytes;
    this.etag = etag;
    this.ttl = ttl;
  }

  public byte[] bytes() {
    return bytes.clone();
  }

  /**
   * The value as text.
   *
   * @throws RingcacheException if it is not UTF-8
   */
  public String text() {
    return StrictUtf8.decoded(bytes, "the value");
  }

  /** Names this version of the key, for a conditional write or delete. */
  public String etag() {
    return etag;
  }

  /** The time that it had left when it was read; empty if it does not expire. */
  public Optional<Duration> ttl() {
    return Optional.ofNullable(ttl);
  }
}
