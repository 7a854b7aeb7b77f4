package io.ringcache.master.origin.store;

import io.ringcache.master.admission.Budget;
import io.ringcache.master.admission.Budget.Claim;
import io.ringcache.master.coordinator.Cache;
import io.ringcache.master.origin.body.Alarms;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.concurrent.ForkJoinPool;
import java.util.random.RandomGenerator;

/** All that read-through keeps in the cluster. */
public record Depot(
    Cache cache,
    Budget budget,
    Shelf shelf,
    Slices slices,
    Tags tags,
    Flights flights,
    RandomGenerator random) {
  /** {@code maxWait} is how long a caller waits for another's fetch. */
  public static Depot on(Cache cache, Budget budget, Alarms alarms, Duration maxWait) {
    RandomGenerator random = new SecureRandom();
    Tags tags = new Tags(cache, maxWait, random);
    return new Depot(
        cache,
        budget,
        new Shelf(cache, tags, random),
        new Slices(cache, budget),
        tags,
        new Flights(cache, alarms, maxWait.toMillis()),
        random);
  }

  public Claim openClaim() {
    return budget.open(ForkJoinPool.commonPool());
  }

  public long nowMillis() {
    return cache.nowMillis();
  }
}
