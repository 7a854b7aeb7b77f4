package io.ringcache.common.http;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;

/**
 * A share of the pool's threads. Routes may block on a slow client; one kind of request then waits
 * for its own share, and leaves the others theirs. A connection has one request at a time, so the
 * limit on connections bounds the queue.
 */
final class Bulkhead {
  private final Queue<Runnable> waiting = new ConcurrentLinkedQueue<>();
  private final Semaphore threads;

  Bulkhead(int threads) {
    this.threads = new Semaphore(threads);
  }

  /** Never blocks. The task must not throw. */
  void execute(Executor pool, Runnable task) {
    waiting.add(task);
    if (threads.tryAcquire()) {
      pool.execute(this::drain);
    }
  }

  private void drain() {
    do {
      for (Runnable task = waiting.poll(); task != null; task = waiting.poll()) {
        task.run();
      }
      threads.release();
      // A task that came just before the release found no thread.
    } while (!waiting.isEmpty() && threads.tryAcquire());
  }
}
