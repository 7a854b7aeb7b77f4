package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Reply;
import io.ringcache.common.probe.UseStats;
import io.ringcache.common.ring.Arcs;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * How a store is used, as the other owners of its keys and the operator see it. Any thread may
 * call.
 */
public record UseFeed(Store store) {
  /**
   * Says what the node holds its keys as.
   *
   * @param firstCopies where reads come to it first, now or once it has caught up
   * @param secondCopies its other keys
   */
  public void setRoles(Arcs firstCopies, Arcs secondCopies) {
    double all = firstCopies.share() + secondCopies.share();
    store.forEachShard(
        shard -> {
          shard.contents.secondCopies = secondCopies;
          shard.contents.firstShare = firstCopies.isEmpty() ? 1 : firstCopies.share() / all;
          shard.use.resizeModels();
        });
  }

  /** Whether the store is half full, so that its order will soon decide what it keeps. */
  public boolean isCrowded() {
    boolean[] crowded = {false};
    store.forEachShard(shard -> crowded[0] |= shard.contents.isFilledTo(0.5));
    return crowded[0];
  }

  /** The keys that were used since the last call, and at most so many by the next. */
  public List<Reply.Listed> takeUses(int wantedNext) {
    List<Reply.Listed> uses = new ArrayList<>();
    store.forEachShard(shard -> uses.addAll(shard.use.sample.takeUses(shareOf(wantedNext))));
    return uses;
  }

  /** The same, but a key is there once for each use. */
  public List<Bytes> takeHits(int wantedNext) {
    List<Bytes> hits = new ArrayList<>();
    store.forEachShard(shard -> hits.addAll(shard.use.sample.takeHits(shareOf(wantedNext))));
    return hits;
  }

  /**
   * Counts the uses of other copies as uses here. Returns the missing keys that are worth a place.
   */
  public List<Reply.Listed> usedElsewhere(List<Reply.Listed> uses) {
    List<Reply.Listed> wanted = new ArrayList<>();
    for (Reply.Listed use : uses) {
      long hash = store.hash(use.key());
      Shard shard = store.shardOf(hash);
      synchronized (shard) {
        int ref = shard.contents.table.find(use.key(), hash);
        if (ref != NONE) {
          shard.use.usedElsewhere(ref, hash);
        } else if (use.valueBytes() <= store.maxValueBytes()
            && shard.contents.admitsUsedCopy(use.key(), hash)) {
          wanted.add(use);
        }
      }
    }
    return wanted;
  }

  /** Lets earlier reads count for this much, and a key that is still in use be told of again. */
  public void age(double weight) {
    store.forEachShard(
        shard -> {
          shard.use.curve.fade(weight);
          shard.use.sample.nextPeriod();
        });
  }

  public void resizeModels() {
    store.forEachShard(shard -> shard.use.resizeModels());
  }

  /** The recent hits, which {@link #age} has weighed. */
  public double hits() {
    return sum(MissCurve::hits);
  }

  /** The recent misses at each of {@link UseStats#MEMORY_FACTORS}. */
  public List<Double> misses() {
    return IntStream.range(0, UseStats.MEMORY_FACTORS.size())
        .mapToObj(i -> sum(curve -> curve.misses(i)))
        .toList();
  }

  private double sum(ToDoubleFunction<MissCurve> figure) {
    double[] sum = {0};
    store.forEachShard(shard -> sum[0] += figure.applyAsDouble(shard.use.curve));
    return sum[0];
  }

  private int shareOf(int count) {
    return (count + store.shards.size() - 1) / store.shards.size();
  }
}
