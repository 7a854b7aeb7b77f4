package io.ringcache.client;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Bounds the requests under way at each master. A new call is given its master only when it gets a
 * slot, so those that wait follow a failover. Any thread may call.
 */
final class Slots {
  static final int PER_MASTER = 64;

  private static final class Lane {
    final Set<Exchange<?>> retries = new LinkedHashSet<>();
    int running;
  }

  // Guarded by this.
  private final List<Lane> lanes;
  private final Set<Exchange<?>> newcomers = new LinkedHashSet<>();
  private int preferred;
  private boolean closed;

  Slots(int masterCount) {
    lanes = Stream.generate(Lane::new).limit(masterCount).toList();
  }

  /** Makes a first attempt, at whichever master is preferred once there is room. */
  void awaitAny(Exchange<?> exchange) {
    change(() -> newcomers.add(exchange));
  }

  /** Makes a further attempt, ahead of the calls that have made none. */
  void await(int master, Exchange<?> exchange) {
    change(() -> lanes.get(master).retries.add(exchange));
  }

  void release(int master) {
    change(() -> lanes.get(master).running--);
  }

  /** Calls that have not started go to the next master, from the next release on. */
  synchronized void moveOnFrom(int master) {
    if (preferred == master) {
      preferred = (master + 1) % lanes.size();
    }
  }

  synchronized void withdraw(Exchange<?> exchange) {
    newcomers.remove(exchange);
    lanes.forEach(lane -> lane.retries.remove(exchange));
  }

  /** No further attempt starts. */
  synchronized void close() {
    closed = true;
  }

  /** Starts the attempts that a change makes room for, outside the lock. */
  private void change(Runnable change) {
    List<Runnable> attempts = new ArrayList<>();
    synchronized (this) {
      change.run();
      for (int master = 0; master < lanes.size(); master++) {
        fill(master, lanes.get(master).retries, attempts);
      }
      fill(preferred, newcomers, attempts);
    }
    attempts.forEach(Runnable::run);
  }

  private void fill(int master, Set<Exchange<?>> waiting, List<Runnable> attempts) {
    Lane lane = lanes.get(master);
    while (!closed && lane.running < PER_MASTER && !waiting.isEmpty()) {
      Exchange<?> exchange = waiting.iterator().next();
      waiting.remove(exchange);
      lane.running++;
      attempts.add(() -> exchange.attempt(master));
    }
  }
}
