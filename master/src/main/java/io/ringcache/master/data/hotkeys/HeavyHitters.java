package io.ringcache.master.data.hotkeys;

import io.ringcache.common.entry.Bytes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Estimates how often the most read keys are read, in bounded memory. It looks at a sample of the
 * reads, and keeps a Misra-Gries summary of them: when a new key finds no room, every count goes
 * down by one. Any thread may call it.
 */
final class HeavyHitters {
  private static final int MAX_KEYS = 1024;
  private static final int SAMPLES_PER_ROUND = 2048;

  /** The weight of the newest round in a rate. */
  private static final double FRESHNESS = 0.25;

  private final Map<Bytes, int[]> counts = new HashMap<>();
  private List<KeyRate> rates = List.of();
  private double totalPerSecond;
  private long samples;

  /** One read in this many, a power of two, is counted. */
  private volatile int period = 1;

  /** Notes a read. The low bits of {@code random} must be evenly spread. */
  void read(Bytes key, int random) {
    if ((random & (period - 1)) == 0) {
      count(key);
    }
  }

  /** The most read keys as of the last round, the hottest first. */
  synchronized List<KeyRate> rates() {
    return rates;
  }

  synchronized double totalPerSecond() {
    return totalPerSecond;
  }

  /** Folds the counts of a round into the rates, and starts the next. */
  synchronized void endRound(long roundMillis) {
    double weight = FRESHNESS * period * 1000 / Math.max(1, roundMillis);
    Map<Bytes, Double> next = new HashMap<>();
    rates.forEach(rate -> next.put(rate.key(), (1 - FRESHNESS) * rate.perSecond()));
    // In a sample, a key that was met once or twice may well be no different from all the others.
    int noise = period == 1 ? 0 : 2;
    counts.forEach(
        (key, count) -> {
          if (count[0] > noise || next.containsKey(key)) {
            next.merge(key, count[0] * weight, Double::sum);
          }
        });
    rates = KeyRate.highest(next, HotKeyCache.MAX_KEYS);
    totalPerSecond = (1 - FRESHNESS) * totalPerSecond + samples * weight;
    long wanted = Long.highestOneBit(samples * period / SAMPLES_PER_ROUND);
    period = (int) Math.max(1, Math.min(1 << 15, wanted));
    counts.clear();
    samples = 0;
  }

  private synchronized void count(Bytes key) {
    samples++;
    int[] count = counts.get(key);
    if (count != null) {
      count[0]++;
    } else if (counts.size() < MAX_KEYS) {
      counts.put(key, new int[] {1});
    } else {
      counts.values().removeIf(each -> --each[0] == 0);
    }
  }
}
