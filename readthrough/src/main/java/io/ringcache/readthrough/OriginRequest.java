package io.ringcache.readthrough;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.Bytes;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.ResponseHead;
import io.ringcache.readthrough.fetch.UpstreamRequest;
import io.ringcache.readthrough.large.ResumingBody;
import io.ringcache.readthrough.large.SliceReader;
import io.ringcache.readthrough.rules.Cacheability;
import io.ringcache.readthrough.rules.Freshness;
import io.ringcache.readthrough.rules.Validators;
import io.ringcache.readthrough.store.OriginStorage;
import io.ringcache.readthrough.store.PurgeTags;
import io.ringcache.readthrough.store.StoredResponse.Answer;
import io.ringcache.readthrough.store.StoredResponse.Sliced;
import java.util.concurrent.CompletableFuture;

/** One request for one URL, with what it may use. It outlives the caller in background work. */
record OriginRequest(
    OriginStorage storage, UpstreamRequest upstream, Bytes urlKey, long defaultTtlMillis) {
  Freshness freshnessOf(ResponseHead head) {
    return Freshness.of(head.headers(), head.requestedMillis(), defaultTtlMillis);
  }

  StreamedBody readSlices(Answer answer, Sliced body) {
    StreamedBody reader = new SliceReader(storage, upstream, answer, body);
    return new ResumingBody(reader, upstream, answer.headers(), body.length(), () -> drop(body));
  }

  /** Drops the stored answer if it still has this body. */
  private CompletableFuture<?> drop(Sliced body) {
    Claim claim = storage.openClaim();
    return storage
        .responses()
        .find(urlKey, upstream.headers(), claim)
        .whenComplete((slot, failure) -> claim.close())
        .thenCompose(
            slot -> {
              Answer answer = slot.answer();
              boolean hasIt = answer != null && answer.content().equals(body);
              return hasIt ? storage.responses().drop(slot) : completedFuture(null);
            });
  }

  /** Whether an answer may be kept, and would be of any use. */
  boolean mayStore(ResponseHead head) {
    return Cacheability.allows(head.status(), head.headers(), upstream.headers())
        && head.tags().size() <= PurgeTags.MAX_PER_ANSWER
        && (freshnessOf(head).isEverUsable() || Validators.arePresent(head.headers()));
  }
}
