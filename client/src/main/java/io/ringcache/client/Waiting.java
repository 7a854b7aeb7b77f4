package io.ringcache.client;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;

/** Turns a future into a call that waits. */
final class Waiting {
  /** Nothing is chained to a result that is only waited for, so it needs no further thread. */
  static final Executor FINISHER = Runnable::run;

  private Waiting() {}

  static <T> T resultOf(CompletableFuture<T> call, boolean writes) {
    try {
      return call.get();
    } catch (InterruptedException e) {
      call.cancel(false);
      Thread.currentThread().interrupt();
      throw new RingcacheException("interrupted while waiting for an answer", 0, writes, e);
    } catch (ExecutionException e) {
      RingcacheException failure = (RingcacheException) requireNonNull(e.getCause());
      // It was made on one of the client's threads, whose stack says nothing to the caller.
      failure.fillInStackTrace();
      throw failure;
    }
  }
}
