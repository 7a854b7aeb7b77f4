package io.ringcache.master.protocol.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.cache.Cache;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.http.HttpError;
import java.util.concurrent.CompletableFuture;

/** The routes that read or change one key. */
final class KeyOperations {
  /** A value on its way out is held once as read, and about twice more in the link's frames. */
  private static final int BYTES_HELD_PER_VALUE_BYTE = 3;

  private final Cache cache;
  private final BudgetedReads reads;
  private final int maxValueBytes;
  private final RequestMetrics metrics;

  KeyOperations(Cache cache, int maxValueBytes, RequestMetrics metrics) {
    this.cache = cache;
    this.reads = BudgetedReads.sharing(cache);
    this.maxValueBytes = maxValueBytes;
    this.metrics = metrics;
  }

  CompletableFuture<HttpAnswer> get(HttpCall call) {
    Bytes key = call.target().key();
    boolean wantsBase64 = call.target().wantsBase64();
    Preconditions preconditions = Preconditions.of(call);
    return reads
        .read(key, call.claim(), preconditions::holdFor)
        .thenCompose(
            result -> {
              metrics.countLookups(1, result.isPresent() ? 1 : 0);
              if (result.isEmpty()) {
                return completedFuture(HttpAnswer.absent());
              }
              Entry entry = result.get().entry();
              long ttlMillis = Ttl.millisLeft(entry, cache.nowMillis());
              return show(entry, call, preconditions, wantsBase64)
                  .thenApply(answer -> answer.about(entry.version(), ttlMillis));
            });
  }

  CompletableFuture<HttpAnswer> post(HttpCall call) {
    refuseTtlInQuery(call);
    Condition condition = Preconditions.of(call).combined();
    return JsonBody.readOne(call, body -> body.entry(maxValueBytes, cache::nowMillis))
        .thenCompose(change -> store(change, condition));
  }

  CompletableFuture<HttpAnswer> put(HttpCall call) {
    Bytes key = call.target().key();
    Condition condition = Preconditions.of(call).combined();
    String ttl = call.target().parameter("ttl");
    return call.body(maxValueBytes)
        .thenCompose(
            value -> {
              long expiry = Ttl.expiry(ttl, cache.nowMillis(), "?ttl");
              Change change = new Change.Put(key, Bytes.wrap(value), expiry, 0);
              return call.claim()
                  .resize(
                      BudgetedReads.ITEM_BYTES + (long) value.length * BYTES_HELD_PER_VALUE_BYTE)
                  .thenCompose(granted -> store(change, condition));
            });
  }

  CompletableFuture<HttpAnswer> delete(HttpCall call) {
    Change change = new Change.Delete(call.target().key());
    return cache
        .write(change, Preconditions.of(call).combined())
        .thenApply(outcome -> applied(outcome).existed() ? HttpAnswer.ok() : HttpAnswer.absent());
  }

  /** Ignoring it would keep for ever what the client meant to expire. */
  static void refuseTtlInQuery(HttpCall call) {
    if (call.target().parameter("ttl") != null) {
      throw new HttpError(400, "?ttl is for PUT; with POST, put \"ttl\" in the entry");
    }
  }

  private static CompletableFuture<HttpAnswer> show(
      Entry entry, HttpCall call, Preconditions preconditions, boolean wantsBase64) {
    if (!preconditions.match().holdsFor(entry)) {
      throw Preconditions.failed(true);
    }
    if (!preconditions.noneMatch().holdsFor(entry)) {
      return completedFuture(HttpAnswer.notModified());
    }
    int valueBytes = entry.value().length();
    return call.makeRoom(valueBytes)
        .thenCompose(
            room -> {
              if (call.target().wantsRaw()) {
                return completedFuture(HttpAnswer.raw(entry.value()));
              }
              if (entry.value().isShared()) {
                call.claim().copyValues();
              }
              return JsonAnswer.entry(entry, wantsBase64).render(call, valueBytes);
            });
  }

  private CompletableFuture<HttpAnswer> store(Change change, Condition condition) {
    return cache
        .write(change, condition)
        .thenApply(outcome -> HttpAnswer.ok().about(applied(outcome).version(), 0));
  }

  private static WriteOutcome applied(WriteOutcome outcome) {
    if (!outcome.applied()) {
      throw Preconditions.failed(outcome.existed());
    }
    return outcome;
  }
}
