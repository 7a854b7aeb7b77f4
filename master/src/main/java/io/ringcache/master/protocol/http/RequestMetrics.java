package io.ringcache.master.protocol.http;

import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.prometheus.client.Gauge;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.metrics.Timings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Counts and times the data routes. Every label value is from a fixed set. */
final class RequestMetrics {
  private static final List<String> METHODS = List.of("GET", "HEAD", "POST", "PUT", "DELETE");
  private static final double[] BUCKET_SECONDS = {
    0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10
  };

  private record OfMethod(Counter.Child requests, Timings.Series seconds) {}

  private final Map<String, OfMethod> byMethod = new HashMap<>();
  private final Map<Integer, Counter.Child> byStatus = new ConcurrentHashMap<>();
  private final Function<Integer, Counter.Child> statusCounter;
  private final Counter.Child hits;
  private final Counter.Child misses;
  private final Counter plainBytes;
  private final Counter codedBytes;

  RequestMetrics(CollectorRegistry registry, MemoryBudget budget) {
    Counter requests =
        Counter.build("master_request_total", "Requests to the data routes.")
            .labelNames("method")
            .register(registry);
    Timings seconds =
        Timings.in(
            registry,
            "master_response_time_seconds",
            "Time until the answer was ready to send.",
            "method",
            BUCKET_SECONDS);
    METHODS.forEach(
        method -> byMethod.put(method, new OfMethod(requests.labels(method), seconds.of(method))));

    Counter responses =
        Counter.build("master_response_total", "Answers of the data routes.")
            .labelNames("status")
            .register(registry);
    statusCounter = status -> responses.labels(status.toString());
    Counter lookups =
        Counter.build("master_lookup_total", "Keys whose value was asked for.")
            .labelNames("result")
            .register(registry);
    hits = lookups.labels("hit");
    misses = lookups.labels("miss");
    plainBytes =
        Counter.build("master_http_plain_bytes_total", "Compressed bodies, at their full size.")
            .labelNames("body")
            .register(registry);
    codedBytes =
        Counter.build("master_http_coded_bytes_total", "Compressed bodies, as they were sent.")
            .labelNames("body")
            .register(registry);

    Gauge.build("master_in_flight_bytes", "Memory claimed by requests in flight.")
        .register(registry)
        .setChild(
            new Gauge.Child() {
              @Override
              public double get() {
                return (double) budget.claimedBytes();
              }
            });
  }

  void countRequest(String method, int status, long elapsedNanos) {
    OfMethod metrics = byMethod.get(method);
    if (metrics != null) {
      metrics.requests().inc();
      metrics.seconds().observe(1, elapsedNanos);
    }
    byStatus.computeIfAbsent(status, statusCounter).inc();
  }

  void countCompressedBody(int plain, int coded) {
    plainBytes.labels("request").inc(plain);
    codedBytes.labels("request").inc(coded);
  }

  void countCompressedAnswer(int plain, int coded) {
    plainBytes.labels("answer").inc(plain);
    codedBytes.labels("answer").inc(coded);
  }

  void countLookups(int keys, int found) {
    hits.inc(found);
    misses.inc(keys - found);
  }
}
