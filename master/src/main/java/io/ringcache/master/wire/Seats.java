package io.ringcache.master.wire;

import io.netty.channel.Channel;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The connections of one door. When it is full a newcomer takes another's place, so silent
 * connections cannot keep a client out. Any thread may call.
 */
final class Seats {
  /** What is known of one connection. Only its loop writes to it. */
  static final class Seat {
    private final long openedNanos = System.nanoTime();
    private volatile long usedNanos = openedNanos;
    private volatile boolean authenticated;

    Seat(boolean authenticated) {
      this.authenticated = authenticated;
    }

    void used(long nowNanos, boolean isAuthenticated) {
      usedNanos = nowNanos;
      authenticated = isAuthenticated;
    }

    /** The oldest stranger goes first, and after all strangers the one that is longest idle. */
    private boolean goesBefore(Seat other) {
      if (authenticated != other.authenticated) {
        return !authenticated;
      }
      return (authenticated ? usedNanos - other.usedNanos : openedNanos - other.openedNanos) < 0;
    }
  }

  private final int capacity;
  private final Map<Channel, Seat> taken = new HashMap<>();

  Seats(int capacity) {
    this.capacity = capacity;
  }

  /** Seats a newcomer, and returns the client that must be closed for it. */
  synchronized Optional<Channel> take(Channel newcomer, Seat seat) {
    Optional<Channel> displaced =
        taken.size() < capacity
            ? Optional.empty()
            : taken.entrySet().stream()
                .reduce((one, other) -> other.getValue().goesBefore(one.getValue()) ? other : one)
                .map(Map.Entry::getKey);
    displaced.ifPresent(taken::remove);
    taken.put(newcomer, seat);
    return displaced;
  }

  synchronized void leave(Channel client) {
    taken.remove(client);
  }
}
