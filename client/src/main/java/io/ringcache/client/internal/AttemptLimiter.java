package io.ringcache.client.internal;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Bounds the requests under way at each master. A new call is given its master only when it gets a
 * slot, so those that wait follow a failover. Any thread may call.
 */
public final class AttemptLimiter {
  public static final int PER_MASTER = 64;

  private static final class MasterQueue {
    final Set<RetryingCall<?>> retries = new LinkedHashSet<>();
    int running;
  }

  // Guarded by this.
  private final List<MasterQueue> queues;
  private final Set<RetryingCall<?>> firstAttempts = new LinkedHashSet<>();
  private int preferred;
  private boolean closed;

  AttemptLimiter(int masterCount) {
    queues = Stream.generate(MasterQueue::new).limit(masterCount).toList();
  }

  /** Makes a first attempt, at whichever master is preferred once there is room. */
  void awaitAny(RetryingCall<?> call) {
    change(() -> firstAttempts.add(call));
  }

  /** Makes a further attempt, ahead of the calls that have made none. */
  void await(int master, RetryingCall<?> call) {
    change(() -> queues.get(master).retries.add(call));
  }

  void release(int master) {
    change(() -> queues.get(master).running--);
  }

  /** Calls that have not started go to the next master, from the next release on. */
  synchronized void moveOnFrom(int master) {
    if (preferred == master) {
      preferred = (master + 1) % queues.size();
    }
  }

  synchronized void withdraw(RetryingCall<?> call) {
    firstAttempts.remove(call);
    queues.forEach(queue -> queue.retries.remove(call));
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
      for (int master = 0; master < queues.size(); master++) {
        fill(master, queues.get(master).retries, attempts);
      }
      fill(preferred, firstAttempts, attempts);
    }
    attempts.forEach(Runnable::run);
  }

  private void fill(int master, Set<RetryingCall<?>> waiting, List<Runnable> attempts) {
    MasterQueue queue = queues.get(master);
    while (!closed && queue.running < PER_MASTER && !waiting.isEmpty()) {
      RetryingCall<?> call = waiting.iterator().next();
      waiting.remove(call);
      queue.running++;
      attempts.add(() -> call.attempt(master));
    }
  }
}
