package io.ringcache.master;

import org.jspecify.annotations.Nullable;

/** Where a master serves the Redis and memcached protocols. Null is off. */
public record DoorSettings(@Nullable Port redis, @Nullable Port memcached) {
  public static final DoorSettings NONE = new DoorSettings(null, null);

  /**
   * One port.
   *
   * @param number 0 takes any free port
   * @param skippedIfTaken whether the master starts without it when it cannot be had
   */
  public record Port(int number, boolean skippedIfTaken) {}
}
