package io.ringcache.client;

import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A whole entry, as it is exported and imported. Immutable. */
public final class Item {
  private static final long MAX_FLAGS = 0xffff_ffffL;

  private final Key key;
  private final byte[] value;
  private final @Nullable Instant expiresAt;
  private final long flags;

  private Item(Key key, byte[] value, @Nullable Instant expiresAt, long flags) {
    this.key = key;
    this.value = value;
    this.expiresAt = expiresAt;
    this.flags = flags;
  }

  /** One that does not expire, with flags of 0. */
  public static Item of(Key key, byte[] value) {
    return new Item(key, value.clone(), null, 0);
  }

  /** The same item, gone from this time on by the cluster's clock. */
  public Item expiringAt(Instant time) {
    return new Item(key, value, time.isBefore(Instant.EPOCH) ? Instant.EPOCH : time, flags);
  }

  /**
   * The same item with memcached's flags.
   *
   * @throws IllegalArgumentException unless they are an unsigned number of 32 bits
   */
  public Item withFlags(long newFlags) {
    if (newFlags < 0 || newFlags > MAX_FLAGS) {
      throw new IllegalArgumentException("flags must be from 0 to " + MAX_FLAGS);
    }
    return new Item(key, value, expiresAt, newFlags);
  }

  public Key key() {
    return key;
  }

  public byte[] value() {
    return value.clone();
  }

  /** The length of the value. */
  public int valueBytes() {
    return value.length;
  }

  /** Empty if it does not expire. */
  public Optional<Instant> expiresAt() {
    return Optional.ofNullable(expiresAt);
  }

  public long flags() {
    return flags;
  }
}
