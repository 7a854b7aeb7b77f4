package io.ringcache.bench;

import io.ringcache.common.ring.Layout;
import io.ringcache.common.ring.Ring;
import java.util.List;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** A ring of 30 nodes with the default settings. */
@State(Scope.Thread)
public class RingBenchmark {
  private final Layout layout =
      new Layout(
          IntStream.range(0, 30).mapToObj(n -> new Layout.Site("aux" + n, "")).toList(), 2, 1024);
  private final Ring ring = new Ring(layout);
  private final BenchmarkKeys keys = new BenchmarkKeys();

  @Benchmark
  public List<String> ownersOfAKey() {
    return ring.ownersAt(Ring.positionOf(keys.next()));
  }

  @Benchmark
  public Ring build() {
    return new Ring(layout);
  }
}
