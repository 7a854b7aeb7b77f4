package io.ringcache.client;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** Turns a future into a call that waits. */
final class Waiting {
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
