package io.ringcache.master.protocol.http;

import io.ringcache.cache.Cache;
import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.http.HttpError;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.http.HttpHeader;

/** The routes that take an array of entries or keys. */
final class BulkOperations {
  private final Cache cache;
  private final BudgetedReads reads;
  private final int maxValueBytes;
  private final RequestMetrics metrics;

  BulkOperations(Cache cache, int maxValueBytes, RequestMetrics metrics) {
    this.cache = cache;
    this.reads = new BudgetedReads(cache);
    this.maxValueBytes = maxValueBytes;
    this.metrics = metrics;
  }

  CompletableFuture<HttpAnswer> set(HttpCall call) {
    KeyOperations.refuseTtlInQuery(call);
    if (call.header(HttpHeader.IF_MATCH) != null || call.header(HttpHeader.IF_NONE_MATCH) != null) {
      throw new HttpError(400, "If-Match and If-None-Match apply to one key, not to a bulk write");
    }
    JsonBody.Reader<Change> entry = body -> body.entry(maxValueBytes, cache::nowMillis);
    return JsonBody.readArray(call, "entries", entry)
        .thenCompose(changes -> cache.writeAll(JsonBody.distinct(changes, Change::key)))
        .thenApply(outcomes -> HttpAnswer.ok());
  }

  CompletableFuture<HttpAnswer> get(HttpCall call) {
    boolean inBase64 = call.target().wantsBase64();
    return keys(call)
        .thenCompose(
            keys ->
                reads
                    .readAll(keys, call.claim())
                    .thenCompose(results -> values(call, keys, results, inBase64)));
  }

  CompletableFuture<HttpAnswer> has(HttpCall call) {
    return keys(call)
        .thenCompose(
            keys ->
                reads
                    .measureAll(keys, call.claim())
                    .thenCompose(
                        results ->
                            JsonAnswer.presence(keys, results, cache.nowMillis())
                                .render(call, BudgetedReads.costOf(keys))));
  }

  /** Returns the bytes of the values. */
  private static long gather(List<Optional<Found>> results, List<Entry> hits) {
    long valueBytes = 0;
    for (Optional<Found> found : results) {
      if (found.isPresent()) {
        hits.add(found.get().entry());
        valueBytes += found.get().valueBytes();
      }
    }
    return valueBytes;
  }

  private static CompletableFuture<List<Bytes>> keys(HttpCall call) {
    return JsonBody.readArray(call, "keys", JsonBody::key)
        .thenApply(keys -> JsonBody.distinct(keys, key -> key));
  }

  private CompletableFuture<HttpAnswer> values(
      HttpCall call, List<Bytes> keys, List<Optional<Found>> results, boolean inBase64) {
    List<Entry> hits = new ArrayList<>(results.size());
    long heldBytes = BudgetedReads.costOf(keys) + gather(results, hits);
    metrics.countLookups(keys.size(), hits.size());

    return call.makeRoom(heldBytes)
        .thenCompose(room -> JsonAnswer.values(hits, inBase64).render(call, heldBytes));
  }
}
