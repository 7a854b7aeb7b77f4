package io.ringcache.cache.update;

import java.util.concurrent.CompletableFuture;

/** An update that has no outcome yet. */
record PendingUpdate(
    Update update,
    int maxValueBytes,
    long deadlineMillis,
    CompletableFuture<UpdateOutcome> result) {

  /** How many bytes it adds to a request to the nodes. */
  int carriedBytes() {
    return update instanceof PendingMutation it ? it.mutation().carriedBytes() : 0;
  }
}
