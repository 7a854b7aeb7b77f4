package io.ringcache.readthrough;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.Bytes;
import io.ringcache.readthrough.fetch.ResponseHead;
import io.ringcache.readthrough.fetch.UpstreamRequest;
import io.ringcache.readthrough.rules.Cacheability;
import io.ringcache.readthrough.rules.Freshness;
import io.ringcache.readthrough.rules.Validators;
import io.ringcache.readthrough.store.OriginStorage;
import io.ringcache.readthrough.store.PurgeTags;
import io.ringcache.readthrough.store.StoredResponse;
import java.util.concurrent.CompletableFuture;

/** One request for one URL, with what it may use. It outlives the caller in background work. */
record OriginRequest(
    OriginStorage storage, UpstreamRequest upstream, Bytes urlKey, long defaultTtlMillis) {
  Freshness freshnessOf(ResponseHead head) {
    return Freshness.of(head.headers(), head.requestedMillis(), defaultTtlMillis);
  }

  /** Drops the stored answer if it still has this body. */
  CompletableFuture<?> forget(StoredResponse.Sliced body) {
    Claim claim = storage.openClaim();
    return storage
        .responses()
        .find(urlKey, upstream.headers(), claim)
        .whenComplete((slot, failure) -> claim.close())
        .thenCompose(
            slot -> {
              StoredResponse.Answer answer = slot.answer();
              boolean hasIt = answer != null && answer.content().equals(body);
              return hasIt ? storage.responses().drop(slot) : completedFuture(null);
            });
  }

  /** Whether an answer may be kept, and would be of any use. */
  boolean keeps(ResponseHead head) {
    return Cacheability.allows(head.status(), head.headers(), upstream.headers())
        && head.tags().size() <= PurgeTags.MAX_PER_ANSWER
        && (freshnessOf(head).isEverUsable() || Validators.arePresent(head.headers()));
  }
}
