package io.ringcache.common.http;

import io.ringcache.common.thread.Priority;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/**
 * Jetty's pool, less one hand-over. When an answer is written from another thread, Jetty gives the
 * connection to the pool to look for the next request, and waking a thread for that costs a quarter
 * of a small request's time. Nothing before {@link RootHandler}'s own hand-over blocks, so the
 * thread that wrote the answer looks itself. It does no more than that: it may be an event loop,
 * which a client that keeps sending must not hold.
 */
final class HttpThreads extends QueuedThreadPool {
  private static final int MIN_THREADS = 4;
  private static final int MAX_THREADS = 32;

  private static final ThreadLocal<Boolean> BORROWED = ThreadLocal.withInitial(() -> false);

  HttpThreads(String name, Priority priority) {
    super(MAX_THREADS, MIN_THREADS);
    setName(name);
    setThreadsPriority(priority.level());
  }

  /** Whether this thread only came to write an answer, and must hand a request that it finds on. */
  static boolean isBorrowed() {
    return BORROWED.get();
  }

  @Override
  public void execute(Runnable job) {
    if (job instanceof ConnectionMetaData && !isBorrowed()) {
      BORROWED.set(true);
      try {
        job.run();
      } finally {
        BORROWED.set(false);
      }
    } else {
      super.execute(job);
    }
  }
}
