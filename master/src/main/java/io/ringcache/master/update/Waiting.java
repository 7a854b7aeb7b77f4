package io.ringcache.master.update;

import java.util.concurrent.CompletableFuture;

/** An update that has no answer yet. */
record Waiting(
    Update update, int maxValueBytes, long deadlineMillis, CompletableFuture<Updated> result) {}
