package io.ringcache.cache.update;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An update that has no outcome yet. */
record PendingUpdate(
    Update update, int maxValueBytes, long deadlineMillis, CompletableFuture<Result> result) {
  /** An outcome; or none, and the size of a value over the limit, if the update was not applied. */
  record Result(@Nullable UpdateOutcome outcome, int leftOutBytes) {}

  /** How many bytes it adds to a request to the nodes. */
  int carriedBytes() {
    return update instanceof PendingMutation it ? it.mutation().carriedBytes() : 0;
  }
}
