package io.ringcache.cache.budget;

import io.ringcache.common.entry.Found;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.function.ToLongFunction;

/**
 * "Too large, ask again". A request has a limit, and its answer only measures a value that is over
 * it. The asker then claims room and asks with a higher limit. The value may have grown in between,
 * so that can happen again; but the limit rises each time, and there are only four for each
 * doubling, so the tries end.
 */
public final class Refetch {
  private Refetch() {}

  /** Where the memory for a further try comes from. */
  public interface Room {
    /** Completes when the try may fetch so many bytes, or fails if it may not. */
    CompletableFuture<?> claim(long bytes);
  }

  /**
   * Asks again until an answer about one value has left nothing out.
   *
   * @param leftOutBytes the size of the value that an answer has left out, or 0
   * @param ask takes the new limit, which is also what is claimed
   */
  public static <T> CompletableFuture<T> one(
      T answer, ToIntFunction<T> leftOutBytes, Room room, IntFunction<CompletableFuture<T>> ask) {
    ToIntFunction<T> limit = last -> limitFor(leftOutBytes.applyAsInt(last));
    return untilWhole(answer, limit::applyAsInt, room, last -> ask.apply(limit.applyAsInt(last)));
  }

  public static int leftOutBytes(Optional<Found> found) {
    return found.isEmpty() || found.get().hasValue() ? 0 : found.get().valueBytes();
  }

  /** {@code neededBytes} is the room for the try after an answer, or 0 if that needs none. */
  static <T> CompletableFuture<T> untilWhole(
      T answer, ToLongFunction<T> neededBytes, Room room, Function<T, CompletableFuture<T>> ask) {
    long bytes = neededBytes.applyAsLong(answer);
    return bytes == 0
        ? CompletableFuture.completedFuture(answer)
        : room.claim(bytes)
            .thenCompose(granted -> ask.apply(answer))
            .thenCompose(next -> untilWhole(next, neededBytes, room, ask));
  }

  /** Rounds up to three significant bits, which adds less than a quarter. */
  static int limitFor(int valueBytes) {
    int step = Math.max(1, Integer.highestOneBit(valueBytes) / 4);
    return (valueBytes + step - 1) & -step;
  }
}
