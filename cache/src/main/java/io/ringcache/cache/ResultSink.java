package io.ringcache.cache;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Takes the results of a batch. Either each key reports once, under its index, or the batch is
 * refused. The calls come in any order and on any threads, and must neither block nor throw. As
 * with futures, a failure may be wrapped in a {@link java.util.concurrent.CompletionException}.
 */
public interface ResultSink<T> {
  void succeed(int index, T value);

  void fail(int index, Throwable failure);

  /** Nothing was done for any key, perhaps because of only one of them. */
  void refuse(Throwable failure);

  /**
   * Whether {@link #succeed} may be lent a large value that is {@linkplain Bytes#shared shared}.
   */
  default boolean takesSharedValues() {
    return false;
  }

  /** Reports one key's result when it comes. */
  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the sink.
  default void await(int index, CompletableFuture<T> result) {
    result.whenComplete(
        (value, failure) -> {
          if (failure == null) {
            succeed(index, value);
          } else {
            fail(index, failure);
          }
        });
  }

  /** For a batch of one. */
  static <T> ResultSink<T> of(CompletableFuture<T> result) {
    return new ResultSink<>() {
      @Override
      public void succeed(int index, T value) {
        result.complete(value);
      }

      @Override
      public void fail(int index, Throwable failure) {
        refuse(failure);
      }

      @Override
      public void refuse(Throwable failure) {
        result.completeExceptionally(failure);
      }
    };
  }

  /** Waits for every key, so that nothing is still under way when a failure is reported. */
  static <T> ResultSink<T> gathering(int count, CompletableFuture<List<T>> all) {
    if (count == 0) {
      all.complete(List.of());
    }
    List<T> values = new ArrayList<>(Collections.nCopies(count, null));
    AtomicInteger missing = new AtomicInteger(count);
    return new ResultSink<>() {
      private volatile @Nullable Throwable someFailure;

      @Override
      public void succeed(int index, T value) {
        values.set(index, value);
        countDown();
      }

      @Override
      public void fail(int index, Throwable failure) {
        someFailure = Objects.requireNonNullElse(someFailure, failure);
        countDown();
      }

      @Override
      public void refuse(Throwable failure) {
        all.completeExceptionally(failure);
      }

      private void countDown() {
        if (missing.decrementAndGet() > 0) {
          return;
        }
        Throwable failure = someFailure;
        if (failure == null) {
          all.complete(values);
        } else {
          refuse(failure);
        }
      }
    };
  }
}
