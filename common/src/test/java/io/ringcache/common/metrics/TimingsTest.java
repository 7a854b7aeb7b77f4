package io.ringcache.common.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Histogram;
import org.junit.jupiter.api.Test;

class TimingsTest {
  @Test
  void itGivesTheSamplesOfAHistogram() {
    double[] bounds = {0.000_01, 0.000_3, 0.003, 0.03, 1};
    Timings timings = Timings.in(new CollectorRegistry(), "t_seconds", "Help.", "kind", bounds);
    Histogram histogram =
        Histogram.build("t_seconds", "Help.").labelNames("kind").buckets(bounds).create();
    int count = 0;
    for (long nanos :
        new long[] {0, 10_000, 10_001, 300_000, 3_000_000, 30_000_000, 5_000_000_000L}) {
      timings.of("a").observe(++count, nanos);
      for (int i = 0; i < count; i++) {
        histogram.labels("a").observe(nanos / 1e9);
      }
    }

    assertThat(timings.collect())
        .usingRecursiveComparison()
        .withEqualsForType((a, b) -> Math.abs(a - b) < (a > 1e9 ? 60 : 1e-9), Double.class)
        .isEqualTo(histogram.collect());
  }
}
