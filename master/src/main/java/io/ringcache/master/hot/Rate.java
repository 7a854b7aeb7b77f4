package io.ringcache.master.hot;

import io.ringcache.common.entry.Bytes;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** How often a key is read. */
public record Rate(Bytes key, double perSecond) {
  private static final double NEGLIGIBLE = 0.1;

  /** The highest of some rates, in falling order. */
  public static List<Rate> highest(Map<Bytes, Double> rates, int count) {
    return rates.entrySet().stream()
        .filter(entry -> entry.getValue() >= NEGLIGIBLE)
        .map(entry -> new Rate(entry.getKey(), entry.getValue()))
        .sorted(Comparator.comparingDouble(Rate::perSecond).reversed().thenComparing(Rate::key))
        .limit(count)
        .toList();
  }
}
