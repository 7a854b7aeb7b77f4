package io.ringcache.master.protocol.redis;

import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.cache.CacheException;
import io.ringcache.common.entry.Bytes;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Matches a page of keys, off the event loop unless that is cheap. Any thread may call. */
final class PageFilter {
  private static final long MAX_STEPS_ON_A_LOOP = 256 << 10;
  private static final int MAX_WAITING_PAGES = 16;

  private final Executor worker;

  PageFilter(Executor worker) {
    this.worker = worker;
  }

  /** The thread ends by itself when idle, so there is nothing to close. */
  static PageFilter withOneThread() {
    return new PageFilter(
        new ThreadPoolExecutor(
            0,
            1,
            5,
            TimeUnit.SECONDS,
            new ArrayBlockingQueue<>(MAX_WAITING_PAGES),
            new DefaultThreadFactory("redis-match", /* daemon= */ true)));
  }

  CompletableFuture<List<Bytes>> matching(Glob pattern, List<Bytes> keys) {
    Supplier<List<Bytes>> matches = () -> keys.stream().filter(pattern).toList();
    if (keys.stream().mapToLong(pattern::costOf).sum() <= MAX_STEPS_ON_A_LOOP) {
      return CompletableFuture.completedFuture(matches.get());
    }
    try {
      return CompletableFuture.supplyAsync(matches, worker);
    } catch (RejectedExecutionException full) {
      return CompletableFuture.failedFuture(
          new CacheException(
              CacheException.Kind.UNAVAILABLE,
              "the master is matching too many costly patterns; try again shortly"));
    }
  }
}
