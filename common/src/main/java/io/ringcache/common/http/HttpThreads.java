package io.ringcache.common.http;

import io.ringcache.common.loop.Priority;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/**
 * Jetty's pool, less one hand-over. When an answer is written from another thread, Jetty gives the
 * connection to the pool to look for the next request, and waking a thread for that costs a quarter
 * of a small request's time. Nothing before {@link RootHandler}'s own hand-over blocks, so the
 * thread that wrote the answer looks itself.
 */
final class HttpThreads extends QueuedThreadPool {
  private static final int MIN_THREADS = 4;
  private static final int MAX_THREADS = 32;

  HttpThreads(String name, Priority priority) {
    super(MAX_THREADS, MIN_THREADS);
    setName(name);
    setThreadsPriority(priority.level());
  }

  @Override
  public void execute(Runnable job) {
    if (job instanceof ConnectionMetaData) {
      job.run();
    } else {
      super.execute(job);
    }
  }
}
