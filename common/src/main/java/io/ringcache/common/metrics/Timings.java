package io.ringcache.common.metrics;

import io.prometheus.client.Collector;
import io.prometheus.client.Collector.MetricFamilySamples.Sample;
import io.prometheus.client.CollectorRegistry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.concurrent.atomic.LongAdder;

/**
 * A histogram of durations with one label. Prometheus's own takes one observation at a time, and
 * the requests of a batch share theirs. Any thread may call it.
 */
public final class Timings extends Collector {
  private final String name;
  private final String help;
  private final String label;
  private final double[] boundsSeconds;
  private final Map<String, Series> series = new ConcurrentHashMap<>();

  private Timings(String name, String help, String label, double[] boundsSeconds) {
    this.name = name;
    this.help = help;
    this.label = label;
    this.boundsSeconds = Arrays.copyOf(boundsSeconds, boundsSeconds.length + 1);
    this.boundsSeconds[boundsSeconds.length] = Double.POSITIVE_INFINITY;
  }

  public static Timings in(
      CollectorRegistry registry, String name, String help, String label, double[] boundsSeconds) {
    return new Timings(name, help, label, boundsSeconds).register(registry);
  }

  public Series of(String labelValue) {
    return series.computeIfAbsent(labelValue, unused -> new Series());
  }

  @Override
  public List<MetricFamilySamples> collect() {
    List<Sample> samples = new ArrayList<>();
    series.forEach((value, each) -> each.addTo(samples, value));
    return List.of(new MetricFamilySamples(name, Type.HISTOGRAM, help, samples));
  }

  /** The observations with one value of the label. */
  public final class Series {
    private final LongAdder[] counts = new LongAdder[boundsSeconds.length];
    private final DoubleAdder sum = new DoubleAdder();
    private final double createdSeconds = System.currentTimeMillis() / MILLISECONDS_PER_SECOND;

    private Series() {
      Arrays.setAll(counts, i -> new LongAdder());
    }

    public void observe(int count, long nanosEach) {
      int bucket = 0;
      while (nanosEach > boundsSeconds[bucket] * NANOSECONDS_PER_SECOND) {
        bucket++;
      }
      counts[bucket].add(count);
      sum.add(count * (nanosEach / NANOSECONDS_PER_SECOND));
    }

    private void addTo(List<Sample> samples, String value) {
      double total = 0;
      for (int i = 0; i < counts.length; i++) {
        total += counts[i].doubleValue();
        List<String> values = List.of(value, doubleToGoString(boundsSeconds[i]));
        samples.add(new Sample(name + "_bucket", List.of(label, "le"), values, total));
      }
      samples.add(new Sample(name + "_count", List.of(label), List.of(value), total));
      samples.add(new Sample(name + "_sum", List.of(label), List.of(value), sum.sum()));
      samples.add(new Sample(name + "_created", List.of(label), List.of(value), createdSeconds));
    }
  }
}
