package io.ringcache.master.data.compression;

import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.cache.CacheException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * The threads that compress and expand what would hold up an event loop. They end when idle, so
 * there is nothing to close.
 */
final class CompressionPool {
  /** Each holds one value twice while it works, beyond what the budget has counted. */
  private static final int MAX_THREADS = 4;

  private static final int MAX_WAITING = 1 << 16;
  private static final int IDLE_SECONDS = 30;

  private final ThreadPoolExecutor pool;

  CompressionPool() {
    int threads = Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors());
    pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            IDLE_SECONDS,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(MAX_WAITING),
            new DefaultThreadFactory("compression", true));
    pool.allowCoreThreadTimeOut(true);
  }

  <T> CompletableFuture<T> run(Supplier<T> work) {
    try {
      return CompletableFuture.supplyAsync(work, pool);
    } catch (RejectedExecutionException e) {
      return CompletableFuture.failedFuture(
          new CacheException(
              CacheException.Kind.UNAVAILABLE, "the master is overloaded; try again shortly"));
    }
  }
}
