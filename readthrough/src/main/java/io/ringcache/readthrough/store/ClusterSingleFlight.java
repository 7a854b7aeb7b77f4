package io.ringcache.readthrough.store;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.readthrough.body.CoarseTimers;
import io.ringcache.readthrough.body.Futures;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Has one caller in the whole cluster fetch a missing entry. Callers of one master wait for the
 * first of them, and that one takes a lease or watches the master that has it. A lease runs out
 * unless it is renewed, so the death of its holder lets another take over.
 *
 * <p>Those who waited are handed nothing: they look at the cluster again. So whatever they get has
 * passed the same tests of variant and purge as any hit.
 */
public final class ClusterSingleFlight {
  public static final long LEASE_MILLIS = 4_000;

  private static final long RENEW_MILLIS = 1_000;
  private static final long FIRST_POLL_MILLIS = 10;
  private static final long MAX_POLL_MILLIS = 100;

  private final Map<Bytes, CompletableFuture<Void>> underWay = new ConcurrentHashMap<>();
  private final Cache cache;
  private final CoarseTimers timers;
  private final long maxWaitMillis;

  ClusterSingleFlight(Cache cache, CoarseTimers timers, long maxWaitMillis) {
    this.cache = cache;
    this.timers = timers;
    this.maxWaitMillis = maxWaitMillis;
  }

  /**
   * Completes with the right to replace this version of the key, or with nothing once another has
   * had it. Fails as a flight on this master did, or with a {@link CacheException} if waiting is no
   * use.
   */
  public CompletableFuture<Optional<Flight>> enter(
      Bytes key, long version, Supplier<CompletableFuture<Boolean>> isStillNeeded) {
    Flight flight = new Flight(OriginKeys.ofLease(key, version));
    CompletableFuture<Void> earlier = underWay.putIfAbsent(flight.lease, flight.ended);
    if (earlier != null) {
      return timers.limit(
          earlier.thenApply(ended -> Optional.empty()),
          maxWaitMillis,
          ClusterSingleFlight::overdue);
    }
    CompletableFuture<Optional<Flight>> result = new CompletableFuture<>();
    acquireOrPoll(flight, isStillNeeded, 0, result);
    return result;
  }

  /** Whether this master has such a flight already. Work in the background then need not enter. */
  public boolean isUnderWay(Bytes key, long version) {
    return underWay.containsKey(OriginKeys.ofLease(key, version));
  }

  private void acquireOrPoll(
      Flight flight,
      Supplier<CompletableFuture<Boolean>> isStillNeeded,
      long waitedMillis,
      CompletableFuture<Optional<Flight>> result) {
    // In this order: the last holder may have finished just before the lease came free.
    Futures.onEnd(
        flight.take().thenCompose(taken -> isStillNeeded.get()),
        needed -> {
          if (!needed) {
            flight.end(null);
            result.complete(Optional.empty());
          } else if (flight.isHeld()) {
            result.complete(Optional.of(flight));
          } else if (waitedMillis >= maxWaitMillis) {
            throw overdue();
          } else {
            long pause = Math.min(MAX_POLL_MILLIS, FIRST_POLL_MILLIS + waitedMillis / 10);
            timers.after(
                pause, () -> acquireOrPoll(flight, isStillNeeded, waitedMillis + pause, result));
          }
        },
        failure -> {
          flight.end(failure);
          result.completeExceptionally(failure);
        });
  }

  private static CacheException overdue() {
    return new CacheException(
        CacheException.Kind.UNAVAILABLE, "another caller's fetch takes too long");
  }

  /** The right to fetch. Its holder must end it. */
  public final class Flight {
    private final Bytes lease;
    private final CompletableFuture<Void> ended = new CompletableFuture<>();

    /** The lease's version after the last write of it that was begun; null unless it is held. */
    private final AtomicReference<@Nullable CompletableFuture<Long>> version =
        new AtomicReference<>();

    private Flight(Bytes lease) {
      this.lease = lease;
    }

    /** Wakes those who wait on this master, with the failure if there is one. */
    public void end(@Nullable Throwable failure) {
      underWay.remove(lease, ended);
      CompletableFuture<Long> held = version.getAndSet(null);
      if (held != null) {
        Futures.inBackground(
            held.thenCompose(it -> cache.write(new Change.Delete(lease), Condition.versionIs(it))));
      }
      if (failure == null) {
        ended.complete(null);
      } else {
        ended.completeExceptionally(Futures.causeOf(failure));
      }
    }

    private boolean isHeld() {
      return version.get() != null;
    }

    private CompletableFuture<Void> take() {
      return write(Condition.ABSENT)
          .thenAccept(
              outcome -> {
                if (outcome.applied()) {
                  version.set(completedFuture(outcome.version()));
                  timers.after(RENEW_MILLIS, this::renew);
                }
              });
    }

    /** A lease that is lost costs a second fetch and nothing more, so the fetch goes on. */
    private void renew() {
      CompletableFuture<Long> held = version.get();
      CompletableFuture<Long> renewed = new CompletableFuture<>();
      if (held != null && version.compareAndSet(held, renewed)) {
        Futures.onEnd(
            held.thenCompose(it -> write(Condition.versionIs(it))),
            outcome -> {
              renewed.complete(outcome.version());
              if (outcome.applied()) {
                timers.after(RENEW_MILLIS, this::renew);
              }
            },
            renewed::completeExceptionally);
      }
    }

    private CompletableFuture<WriteOutcome> write(Condition condition) {
      return cache.write(
          new Change.Put(lease, Bytes.EMPTY, cache.nowMillis() + LEASE_MILLIS, 0), condition);
    }
  }
}
