package io.ringcache.readthrough.store;

import io.ringcache.cache.Cache;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.readthrough.body.CoarseTimers;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.concurrent.ForkJoinPool;
import java.util.random.RandomGenerator;

/** All that read-through keeps in the cluster. */
public record OriginStorage(
    Cache cache,
    MemoryBudget budget,
    ResponseStore responses,
    SliceStore slices,
    PurgeTags tags,
    ClusterSingleFlight flights,
    RandomGenerator random) {
  /** {@code maxWait} is how long a caller waits for another's fetch. */
  public static OriginStorage on(
      Cache cache, MemoryBudget budget, CoarseTimers timers, Duration maxWait) {
    RandomGenerator random = new SecureRandom();
    PurgeTags tags = new PurgeTags(cache, maxWait, random);
    return new OriginStorage(
        cache,
        budget,
        new ResponseStore(cache, tags, random),
        new SliceStore(cache, budget),
        tags,
        new ClusterSingleFlight(cache, timers, maxWait.toMillis()),
        random);
  }

  public Claim openClaim() {
    return budget.open(ForkJoinPool.commonPool());
  }

  public long nowMillis() {
    return cache.nowMillis();
  }
}
