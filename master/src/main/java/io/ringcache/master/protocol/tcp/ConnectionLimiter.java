package io.ringcache.master.protocol.tcp;

import io.netty.channel.Channel;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The connections of one protocol server. When it is full a newcomer takes another's place, so
 * silent connections cannot keep a client out. Any thread may call.
 */
final class ConnectionLimiter {
  /** What is known of one connection. Only its loop writes to it. */
  static final class Permit {
    private final long openedNanos = System.nanoTime();
    private volatile long usedNanos = openedNanos;
    private volatile boolean authenticated;

    Permit(boolean authenticated) {
      this.authenticated = authenticated;
    }

    void used(long nowNanos, boolean isAuthenticated) {
      usedNanos = nowNanos;
      authenticated = isAuthenticated;
    }

    /** The oldest stranger goes first, and after all strangers the one that is longest idle. */
    private boolean goesBefore(Permit other) {
      if (authenticated != other.authenticated) {
        return !authenticated;
      }
      return (authenticated ? usedNanos - other.usedNanos : openedNanos - other.openedNanos) < 0;
    }
  }

  private final int capacity;
  private final Map<Channel, Permit> taken = new HashMap<>();

  ConnectionLimiter(int capacity) {
    this.capacity = capacity;
  }

  /** Admits a newcomer, and returns the client that must be closed for it. */
  synchronized Optional<Channel> take(Channel newcomer, Permit permit) {
    Optional<Channel> displaced =
        taken.size() < capacity
            ? Optional.empty()
            : taken.entrySet().stream()
                .reduce((one, other) -> other.getValue().goesBefore(one.getValue()) ? other : one)
                .map(Map.Entry::getKey);
    displaced.ifPresent(taken::remove);
    taken.put(newcomer, permit);
    return displaced;
  }

  synchronized void leave(Channel client) {
    taken.remove(client);
  }
}
