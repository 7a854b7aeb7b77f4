package io.ringcache.readthrough.fetch;

import static java.util.Objects.requireNonNull;

import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.prometheus.client.Gauge;
import io.ringcache.readthrough.body.BodyChunk;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** The metrics of one origin. */
public final class OriginMetrics {
  /** How a caller's request was answered. */
  public enum Result {
    HIT,
    STALE,
    COLLAPSED,
    REVALIDATED,
    MISS,
    PASS,
    ERROR
  }

  /** The metrics of all origins. */
  public static final class Families {
    private final Counter requests =
        counter("request", "Read-through requests.", "origin", "result");
    private final Counter sentBytes =
        counter("sent_bytes", "Body bytes sent to callers.", "origin", "source");
    private final Counter fetches =
        counter("fetch", "Requests sent to origins.", "origin", "result");
    private final Counter fetchedBytes =
        counter("fetched_bytes", "Body bytes taken from origins.", "origin");
    private final Gauge waiting = gauge("waiting", "Callers who wait for another's fetch.");
    private final Gauge breakerOpen = gauge("breaker_open", "1 while a failing origin is spared.");

    public Families(CollectorRegistry registry) {
      List.of(requests, sentBytes, fetches, fetchedBytes, waiting, breakerOpen)
          .forEach(registry::register);
    }

    private static Counter counter(String what, String help, String... labels) {
      return Counter.build("master_origin_" + what + "_total", help).labelNames(labels).create();
    }

    private static Gauge gauge(String what, String help) {
      return Gauge.build("master_origin_" + what, help).labelNames("origin").create();
    }
  }

  private final Map<Result, Counter.Child> requests = new EnumMap<>(Result.class);
  private final Counter.Child sentFromCache;
  private final Counter.Child sentFromOrigin;
  private final Counter.Child goodFetches;
  private final Counter.Child failedFetches;
  private final Counter.Child fetchedBytes;
  private final Gauge.Child breakerOpen;
  private final Gauge.Child waiting;

  OriginMetrics(Families all, String origin) {
    for (Result result : Result.values()) {
      requests.put(result, all.requests.labels(origin, result.name().toLowerCase(Locale.ROOT)));
    }
    sentFromCache = all.sentBytes.labels(origin, "cache");
    sentFromOrigin = all.sentBytes.labels(origin, "origin");
    goodFetches = all.fetches.labels(origin, "ok");
    failedFetches = all.fetches.labels(origin, "failed");
    fetchedBytes = all.fetchedBytes.labels(origin);
    waiting = all.waiting.labels(origin);
    breakerOpen = all.breakerOpen.labels(origin);
  }

  public void answered(Result result) {
    requireNonNull(requests.get(result)).inc();
  }

  /** Counts a caller as waiting until the future is done. */
  public <T> CompletableFuture<T> whileWaiting(CompletableFuture<T> wait) {
    waiting.inc();
    return wait.whenComplete((value, failure) -> waiting.dec());
  }

  public void sent(BodyChunk chunk) {
    (chunk.fromOrigin() ? sentFromOrigin : sentFromCache).inc(chunk.length());
  }

  void fetched(int bytes) {
    fetchedBytes.inc(bytes);
  }

  void fetchEnded(boolean succeeded, boolean isBreakerOpen) {
    (succeeded ? goodFetches : failedFetches).inc();
    breakerOpen.set(isBreakerOpen ? 1 : 0);
  }
}
