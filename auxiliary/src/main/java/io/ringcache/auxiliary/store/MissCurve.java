package io.ringcache.auxiliary.store;

import io.ringcache.common.entry.Entry;
import io.ringcache.common.probe.UseStats;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Estimates how many reads of one shard would miss with less or more memory.
 *
 * <p>It follows SHARDS, by Waldspurger and others (FAST 2015): take the keys whose hash ends in
 * some zeros, with all their reads and writes, and they behave in a cache that is smaller by the
 * same factor as all keys do in the whole. So it runs four small LRU caches, at {@link
 * UseStats#MEMORY_FACTORS}. They hold only hashes and sizes, and the sample is as large as gives
 * the largest a few thousand keys.
 *
 * <p>The models know nothing of the real policy, or of the room that second copies take. They only
 * say by what factor the misses grow and shrink. That is applied to the misses which the sample
 * really had.
 */
final class MissCurve {
  private static final List<Double> FACTORS = UseStats.MEMORY_FACTORS;
  private static final int PRESENT = FACTORS.indexOf(1.0);
  private static final int LARGEST = FACTORS.size() - 1;

  /** The bits of the hash above these pick neither bucket nor shard. */
  private static final int SAMPLE_SHIFT = 37;

  private static final int MAX_SAMPLE_BITS = 20;

  private record Item(int bytes, long expiresAtMillis) {}

  private final int wantedKeys;
  private final List<Model> models = Stream.generate(Model::new).limit(FACTORS.size()).toList();
  private int sampleBits = MAX_SAMPLE_BITS;
  private double capacityBytes;
  private double hits;
  private double realMisses;

  MissCurve(int wantedKeys) {
    this.wantedKeys = wantedKeys;
  }

  /** Says how many bytes and entries the keys that it is told of have room for. */
  void setCapacity(double bytes, double entries) {
    capacityBytes = bytes;
    double wantedBits = Math.log(entries * FACTORS.get(LARGEST) / wantedKeys) / Math.log(2);
    wantedBits = Math.max(0, Math.min(MAX_SAMPLE_BITS, wantedBits));
    // Another sample starts from nothing, so the present one is kept while it is nearly right.
    if (Math.abs(wantedBits - sampleBits) > 0.9) {
      sampleBits = (int) Math.round(wantedBits);
      clear();
    }
  }

  boolean samples(long hash) {
    return (hash >>> SAMPLE_SHIFT & ((1L << sampleBits) - 1)) == 0;
  }

  /** Of any key, since a few hot keys in or out of the sample would swing the count. */
  void countHit() {
    hits++;
  }

  void hit(long hash, int bytes, long expiresAtMillis) {
    // It was written before the models began, and any of them may have held it.
    boolean unknown = !models.get(LARGEST).items.containsKey(hash);
    for (int i = 0; i < models.size(); i++) {
      Model model = models.get(i);
      if (model.items.get(hash) == null) {
        model.misses += unknown ? 0 : weight();
        model.put(hash, new Item(bytes, expiresAtMillis), capacityOf(i));
      }
    }
  }

  void miss(long hash, long nowMillis) {
    realMisses += weight();
    for (Model model : models) {
      Item item = model.items.get(hash);
      boolean live =
          item != null
              && (item.expiresAtMillis() == Entry.NEVER || nowMillis < item.expiresAtMillis());
      model.misses += live ? 0 : weight();
    }
  }

  void written(long hash, int bytes, long expiresAtMillis) {
    Item item = new Item(bytes, expiresAtMillis);
    for (int i = 0; i < models.size(); i++) {
      models.get(i).put(hash, item, capacityOf(i));
    }
  }

  void deleted(long hash) {
    models.forEach(model -> model.remove(hash));
  }

  void clear() {
    for (Model model : models) {
      model.items.clear();
      model.bytes = 0;
    }
  }

  void fade(double factor) {
    hits *= factor;
    realMisses *= factor;
    models.forEach(model -> model.misses *= factor);
  }

  double hits() {
    return hits;
  }

  /** The misses at one of the factors, by its index. */
  double misses(int index) {
    double present = models.get(PRESENT).misses;
    return present > 0
        ? realMisses * models.get(index).misses / present
        : realMisses + models.get(index).misses;
  }

  private double weight() {
    return 1L << sampleBits;
  }

  private double capacityOf(int index) {
    return capacityBytes * FACTORS.get(index) / weight();
  }

  private final class Model {
    final Map<Long, Item> items = new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);
    long bytes;
    double misses;

    void put(long hash, Item item, double maxBytes) {
      Item old = items.put(hash, item);
      bytes += item.bytes() - (old == null ? 0 : old.bytes());
      while (bytes > maxBytes || items.size() > 2 * wantedKeys) {
        remove(items.keySet().iterator().next());
      }
    }

    void remove(long hash) {
      Item old = items.remove(hash);
      bytes -= old == null ? 0 : old.bytes();
    }
  }
}
