package io.ringcache.master.data.hotkeys;

import io.ringcache.common.entry.Bytes;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** How often a key is read. */
public record KeyRate(Bytes key, double perSecond) {
  private static final double NEGLIGIBLE = 0.1;

  /** The highest of some rates, in falling order. */
  public static List<KeyRate> highest(Map<Bytes, Double> rates, int count) {
    return rates.entrySet().stream()
        .filter(entry -> entry.getValue() >= NEGLIGIBLE)
        .map(entry -> new KeyRate(entry.getKey(), entry.getValue()))
        .sorted(
            Comparator.comparingDouble(KeyRate::perSecond).reversed().thenComparing(KeyRate::key))
        .limit(count)
        .toList();
  }
}
