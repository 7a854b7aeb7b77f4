package io.ringcache.readthrough.body;

import io.netty.util.HashedWheelTimer;
import io.netty.util.Timeout;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Coarse timers that cost almost nothing to set and cancel. Their tasks must not block. */
public final class CoarseTimers implements AutoCloseable {
  private static final int TICK_MILLIS = 10;

  private final HashedWheelTimer wheel =
      new HashedWheelTimer(
          new DefaultThreadFactory("origin-timers", true), TICK_MILLIS, TimeUnit.MILLISECONDS);

  public Timeout after(long millis, Runnable task) {
    return wheel.newTimeout(due -> task.run(), millis, TimeUnit.MILLISECONDS);
  }

  /** Fails the future itself if it is not done in time. */
  public <T> CompletableFuture<T> limit(
      CompletableFuture<T> future, long millis, Supplier<RuntimeException> failure) {
    Timeout timer = after(millis, () -> future.completeExceptionally(failure.get()));
    return future.whenComplete((value, thrown) -> timer.cancel());
  }

  @Override
  public void close() {
    wheel.stop();
  }
}
