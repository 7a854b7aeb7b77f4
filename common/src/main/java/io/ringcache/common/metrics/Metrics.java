package io.ringcache.common.metrics;

import io.prometheus.client.Collector;
import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.CounterMetricFamily;
import io.prometheus.client.GaugeMetricFamily;
import io.prometheus.client.hotspot.BufferPoolsExports;
import io.prometheus.client.hotspot.GarbageCollectorExports;
import io.prometheus.client.hotspot.StandardExports;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Metrics whose values are read from elsewhere at each scrape. */
public final class Metrics {
  private final List<Collector.MetricFamilySamples> families = new ArrayList<>();

  private Metrics() {}

  /** A registry for one master or node, with the figures of its process. */
  public static CollectorRegistry newRegistry() {
    CollectorRegistry registry = new CollectorRegistry();
    registry.register(new StandardExports());
    registry.register(new GarbageCollectorExports());
    registry.register(new BufferPoolsExports());
    return registry;
  }

  public static void onScrape(CollectorRegistry registry, Consumer<Metrics> source) {
    registry.register(
        new Collector() {
          @Override
          public List<MetricFamilySamples> collect() {
            Metrics metrics = new Metrics();
            source.accept(metrics);
            return metrics.families;
          }
        });
  }

  public void gauge(String name, String help, Number value) {
    families.add(new GaugeMetricFamily(name, help, value.doubleValue()));
  }

  public void counter(String name, String help, Number value) {
    families.add(new CounterMetricFamily(name, help, value.doubleValue()));
  }

  /** A counter with one label, and a sample for each of its values. */
  public void counters(
      String name, String help, String label, Map<String, ? extends Number> values) {
    CounterMetricFamily family = new CounterMetricFamily(name, help, List.of(label));
    values.forEach((key, value) -> family.addMetric(List.of(key), value.doubleValue()));
    families.add(family);
  }

  /** A gauge with one label, and a sample for each of its values. */
  public void gauges(String name, String help, String label, Map<String, ? extends Number> values) {
    GaugeMetricFamily family = new GaugeMetricFamily(name, help, List.of(label));
    values.forEach((key, value) -> family.addMetric(List.of(key), value.doubleValue()));
    families.add(family);
  }
}
