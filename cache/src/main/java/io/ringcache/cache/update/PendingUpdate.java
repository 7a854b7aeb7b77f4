package io.ringcache.cache.update;

import java.util.concurrent.CompletableFuture;

/** An update that has no outcome yet. */
record PendingUpdate(
    Update update,
    int maxValueBytes,
    long deadlineMillis,
    CompletableFuture<UpdateOutcome> result) {}
