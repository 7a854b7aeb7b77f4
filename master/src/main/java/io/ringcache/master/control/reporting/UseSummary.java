package io.ringcache.master.control.reporting;

import io.ringcache.common.probe.UseStats;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Adds up what the nodes say of the use of their memory.
 *
 * @param hotKeyHits the reads that the masters answered, which are hits at any size
 */
record UseSummary(List<UseStats> nodes, double hotKeyHits) {
  /** Fewer reads than this are not worth an estimate. */
  private static final int MIN_READS = 100;

  /** Null while no node reports a key. */
  ClusterReport.@Nullable SecondCopy secondCopy() {
    double keys = sum(UseStats::keys);
    if (keys <= 0) {
      return null;
    }
    double ofKeys = sum(it -> it.keys() * it.keysWithCopy()) / keys;
    double hits = sum(UseStats::hits);
    double ofHits = hits > 0 ? sum(it -> it.hits() * it.hitsWithCopy()) / hits : ofKeys;
    return new ClusterReport.SecondCopy(
        ClusterReporter.rounded(ofKeys), ClusterReporter.rounded(ofHits));
  }

  List<ClusterReport.Estimate> sizing() {
    List<Double> factors = UseStats.MEMORY_FACTORS;
    double atNodes = sum(it -> it.hits() + it.misses().get(factors.indexOf(1.0)));
    double reads = atNodes + hotKeyHits;
    return atNodes < MIN_READS
        ? List.of()
        : IntStream.range(0, factors.size())
            .mapToObj(
                i ->
                    new ClusterReport.Estimate(
                        factors.get(i),
                        ClusterReporter.rounded(
                            Math.min(1, sum(it -> it.misses().get(i)) / reads))))
            .toList();
  }

  private double sum(ToDoubleFunction<UseStats> figure) {
    return nodes.stream().mapToDouble(figure).sum();
  }
}
