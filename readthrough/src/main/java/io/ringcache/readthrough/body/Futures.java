package io.ringcache.readthrough.body;

import static java.util.concurrent.CompletableFuture.failedFuture;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Ends chains of futures, and recovers them. Handlers get a failure's unwrapped cause. */
public final class Futures {
  private static final Logger log = LoggerFactory.getLogger(Futures.class);

  private Futures() {}

  /** What {@code success} throws goes to {@code failure} too. */
  @SuppressWarnings("FutureReturnValueIgnored") // Only a bug in the last step is left, and logged.
  public static <T> void onEnd(
      CompletableFuture<T> future, Consumer<T> success, Consumer<Throwable> failure) {
    future
        .thenAccept(success)
        .exceptionally(
            wrapped -> {
              try {
                failure.accept(causeOf(wrapped));
              } catch (RuntimeException bug) {
                log.error("A failure could not be handled", bug);
              }
              return null;
            });
  }

  /** For work that nobody waits for, and whose failure only means that it is done again later. */
  public static void inBackground(CompletableFuture<?> future) {
    onEnd(future, done -> {}, failure -> log.debug("Background work failed", failure));
  }

  public static <T, E extends Throwable> CompletableFuture<T> recover(
      CompletableFuture<T> future, Class<E> kind, Function<E, CompletableFuture<T>> instead) {
    return future.exceptionallyCompose(
        wrapped -> {
          Throwable cause = causeOf(wrapped);
          return kind.isInstance(cause) ? instead.apply(kind.cast(cause)) : failedFuture(cause);
        });
  }

  public static Throwable causeOf(Throwable failure) {
    Throwable cause = failure.getCause();
    return failure instanceof CompletionException && cause != null ? cause : failure;
  }
}
