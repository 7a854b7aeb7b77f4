package io.ringcache.master.origin;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.common.entry.Bytes;
import io.ringcache.master.admission.Budget.Claim;
import io.ringcache.master.origin.fetch.Ask;
import io.ringcache.master.origin.fetch.Head;
import io.ringcache.master.origin.rules.Freshness;
import io.ringcache.master.origin.rules.Sharing;
import io.ringcache.master.origin.rules.Validators;
import io.ringcache.master.origin.store.Depot;
import io.ringcache.master.origin.store.Stored;
import io.ringcache.master.origin.store.Tags;
import java.util.concurrent.CompletableFuture;

/** One request for one URL, with what it may use. It outlives the caller in background work. */
record Errand(Depot depot, Ask ask, Bytes urlKey, long defaultTtlMillis) {
  Freshness freshnessOf(Head head) {
    return Freshness.of(head.headers(), head.requestedMillis(), defaultTtlMillis);
  }

  /** Drops the stored answer if it still has this body. */
  CompletableFuture<?> forget(Stored.Sliced body) {
    Claim claim = depot.openClaim();
    return depot
        .shelf()
        .find(urlKey, ask.headers(), claim)
        .whenComplete((place, failure) -> claim.close())
        .thenCompose(
            place -> {
              Stored.Answer answer = place.answer();
              boolean hasIt = answer != null && answer.content().equals(body);
              return hasIt ? depot.shelf().drop(place) : completedFuture(null);
            });
  }

  /** Whether an answer may be kept, and would be of any use. */
  boolean keeps(Head head) {
    return Sharing.allows(head.status(), head.headers(), ask.headers())
        && head.tags().size() <= Tags.MAX_PER_ANSWER
        && (freshnessOf(head).isEverUsable() || Validators.arePresent(head.headers()));
  }
}
