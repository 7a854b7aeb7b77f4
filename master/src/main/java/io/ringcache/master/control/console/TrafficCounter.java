package io.ringcache.master.control.console;

import io.prometheus.client.Collector;
import io.prometheus.client.Collector.MetricFamilySamples.Sample;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.common.settings.Address;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Adds up the request metrics of all protocols, so that no request is counted a second time. */
final class TrafficCounter {
  private static final Set<String> LOOKUPS =
      Set.of("master_lookup_total", "master_command_lookup_total");
  private static final Set<String> BUCKETS =
      Set.of("master_response_time_seconds_bucket", "master_command_seconds_bucket");
  private static final Set<String> HTTP_ANSWERS = Set.of("master_response_total");
  private static final Set<String> COMMAND_ERRORS = Set.of("master_command_error_total");

  private final List<Sample> samples = new ArrayList<>();

  /** Takes the counts as they are now. */
  TrafficCounter(CollectorRegistry registry) {
    Collections.list(registry.metricFamilySamples())
        .forEach(family -> samples.addAll(family.samples));
  }

  TrafficStats stats(Address master, long uptimeMillis, long writes) {
    long hits = sum(LOOKUPS, sample -> label(sample, "result").equals("hit"));
    long misses = sum(LOOKUPS, sample -> label(sample, "result").equals("miss"));
    long errors =
        sum(HTTP_ANSWERS, sample -> isError(Integer.parseInt(label(sample, "status"))))
            + sum(COMMAND_ERRORS, sample -> true);
    return new TrafficStats(
        master, uptimeMillis, hits + misses, writes, hits, misses, errors, latency());
  }

  /** The histograms have the same bounds. Prometheus counts each bucket with all before it. */
  private TrafficStats.Latency latency() {
    Map<Double, Long> upTo = new TreeMap<>();
    named(BUCKETS).forEach(bucket -> upTo.merge(boundOf(bucket), (long) bucket.value, Long::sum));
    List<Long> counts = new ArrayList<>();
    long before = 0;
    for (long count : upTo.values()) {
      counts.add(count - before);
      before = count;
    }
    return new TrafficStats.Latency(
        upTo.keySet().stream().filter(Double::isFinite).toList(), counts);
  }

  private long sum(Set<String> names, Predicate<Sample> counts) {
    return named(names).filter(counts).mapToLong(sample -> (long) sample.value).sum();
  }

  private Stream<Sample> named(Set<String> names) {
    return samples.stream().filter(sample -> names.contains(sample.name));
  }

  private static double boundOf(Sample bucket) {
    String seconds = label(bucket, "le");
    return seconds.equals("+Inf")
        ? Double.POSITIVE_INFINITY
        : Double.parseDouble(seconds) * Collector.MILLISECONDS_PER_SECOND;
  }

  private static boolean isError(int status) {
    return status >= 400 && status != 404 && status != 412;
  }

  private static String label(Sample sample, String name) {
    return sample.labelValues.get(sample.labelNames.indexOf(name));
  }
}
