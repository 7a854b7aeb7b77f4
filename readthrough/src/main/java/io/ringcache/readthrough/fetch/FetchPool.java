package io.ringcache.readthrough.fetch;

import static java.util.concurrent.CompletableFuture.failedFuture;

import io.netty.util.Timeout;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.common.http.HttpError;
import io.ringcache.readthrough.body.CoarseTimers;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import okhttp3.Call;

/**
 * The threads that may wait for one origin, since OkHttp blocks. A fetch has one only for each of
 * its steps, so a caller who reads slowly holds none. Every failure is an {@link HttpError}.
 */
final class FetchPool implements AutoCloseable {
  private static final int MAX_WAITING = 1024;
  private static final int IDLE_SECONDS = 30;

  /** The wait for a head and a first chunk, or for one more chunk. */
  interface BlockingCall<T> {
    T run() throws IOException;
  }

  private final String name;
  private final long timeoutMillis;
  private final CoarseTimers timers;
  private final ThreadPoolExecutor pool;

  FetchPool(String name, int threads, Duration timeout, CoarseTimers timers) {
    this.name = name;
    this.timeoutMillis = timeout.toMillis();
    this.timers = timers;
    pool =
        new ThreadPoolExecutor(
            threads,
            threads,
            IDLE_SECONDS,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(),
            new DefaultThreadFactory("origin-" + name, true));
    pool.allowCoreThreadTimeOut(true);
  }

  /** For a fetch's first step. Later ones are not turned away, as their answer has begun. */
  <T> CompletableFuture<T> begin(Call call, BlockingCall<T> step) {
    return pool.getQueue().size() < MAX_WAITING ? run(call, step) : failedFuture(busy());
  }

  /** The time-out covers the wait for a thread too. */
  <T> CompletableFuture<T> run(Call call, BlockingCall<T> step) {
    CompletableFuture<T> result = new CompletableFuture<>();
    AtomicBoolean taken = new AtomicBoolean();
    Timeout timer =
        timers.after(
            timeoutMillis,
            () -> {
              call.cancel();
              if (!taken.getAndSet(true)) {
                result.completeExceptionally(busy());
              }
            });
    pool.execute(
        () -> {
          if (!taken.getAndSet(true)) {
            try {
              T value = step.run();
              timer.cancel();
              result.complete(value);
            } catch (IOException | RuntimeException e) {
              timer.cancel();
              result.completeExceptionally(e instanceof IOException io ? explain(call, io) : e);
            }
          }
        });
    return result;
  }

  @Override
  public void close() {
    pool.shutdownNow();
  }

  private HttpError busy() {
    return new HttpError(503, "too many fetches from origin " + name + " are under way");
  }

  private HttpError explain(Call call, IOException failure) {
    if (call.isCanceled()) {
      return new HttpError(
          504,
          "origin %s did not answer within %d ms (ORIGIN_TIMEOUT)".formatted(name, timeoutMillis));
    }
    String cause = Objects.requireNonNullElse(failure.getMessage(), "its answer broke off");
    return new HttpError(502, "origin " + name + " failed: " + cause);
  }
}
