package io.ringcache.master.protocol;

import org.jspecify.annotations.Nullable;

/** Where a master serves the Redis and memcached protocols. Null is off. */
public record ProtocolSettings(@Nullable Port redis, @Nullable Port memcached) {
  public static final ProtocolSettings NONE = new ProtocolSettings(null, null);

  /**
   * One port.
   *
   * @param number 0 takes any free port
   * @param skippedIfTaken whether the master starts without it when it cannot be had
   */
  public record Port(int number, boolean skippedIfTaken) {}
}
