package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import io.ringcache.common.entry.Bytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** A store's order of use, on its way to a file and back. One thread at a time may call. */
public record OrderFeed(Store store) {
  private static final int SLICE_ENTRIES = 512;

  /** A key, and in the lowest three bits how it was used. */
  public record Place(Bytes key, int usage) {}

  /** Takes the places, from the one that would be kept longest. Returns whether it wants more. */
  public interface Sink {
    boolean accept(Place place) throws IOException;
  }

  /** Grows with every use. */
  public long uses() {
    long[] uses = {0};
    store.forEachShard(shard -> uses[0] += shard.use.count);
    return uses[0];
  }

  /**
   * Walks the store, which may change meanwhile. The sink is never called under a lock. With a disk
   * tier, where the log has the order of the rest, it gives only what was read.
   */
  public void walk(Sink sink) throws IOException {
    int listCount = store.shards.get(0).contents.policy.lists().size();
    for (int index = 0; index < listCount; index++) {
      for (Shard shard : store.shards) {
        if (!walk(shard, shard.contents.policy.lists().get(index), sink)) {
          return;
        }
      }
    }
  }

  /**
   * Until {@link #favourNone}, eviction passes over the keys that were in use. They were often
   * written long ago, and would be the first to go from a log that no longer fits.
   *
   * @param places gives them to its argument; only run once there is something to evict
   * @param bits for a filter of them, some ten for each
   */
  public void favour(Consumer<Consumer<Place>> places, int bits) {
    LongPredicate wasInUse =
        new LongPredicate() {
          private @Nullable BitSet filter;

          @Override
          public synchronized boolean test(long hash) {
            if (filter == null) {
              filter = filterOf(places, bits);
            }
            return filter.get(Math.floorMod(hash, bits));
          }
        };
    store.forEachShard(shard -> shard.contents.wasInUse = wasInUse);
  }

  public void favourNone() {
    store.forEachShard(shard -> shard.contents.wasInUse = null);
  }

  /** To be given the places in the order of the walk. Keys that get none stay ahead of them all. */
  public void restore(Place place) {
    long hash = store.hash(place.key());
    Shard shard = store.shardOf(hash);
    synchronized (shard) {
      int ref = shard.contents.table.find(place.key(), hash);
      if (ref != NONE) {
        shard.contents.policy.makeOldest(ref, Usage.lasting(place.usage()));
      }
    }
  }

  private BitSet filterOf(Consumer<Consumer<Place>> places, int bits) {
    BitSet filter = new BitSet(bits);
    places.accept(
        place -> {
          if (Usage.uses(place.usage()) > 0) {
            filter.set(Math.floorMod(store.hash(place.key()), bits));
          }
        });
    return filter;
  }

  private static boolean walk(Shard shard, LruList list, Sink sink) throws IOException {
    List<Place> slice = new ArrayList<>();
    synchronized (shard) {
      list.beginWalk();
    }
    for (boolean more = true; more; slice.clear()) {
      synchronized (shard) {
        more = takeSlice(shard.contents, list, slice);
      }
      for (Place place : slice) {
        if (!sink.accept(place)) {
          return false;
        }
      }
    }
    return true;
  }

  private static boolean takeSlice(ShardEntries contents, LruList list, List<Place> slice) {
    for (int step = 0; step < SLICE_ENTRIES; step++) {
      int ref = list.walk();
      if (ref == NONE) {
        return false;
      }
      boolean hot = contents.policy.isHot(ref);
      if (contents.tiering == null && !contents.layout.isTombstone(ref)) {
        int label = contents.arena.label(ref);
        slice.add(
            new Place(contents.layout.key(ref), hot ? Usage.lasting(label) : label & Usage.PROVEN));
      } else if (hot) {
        slice.add(new Place(contents.layout.key(ref), Usage.usedOnceMore(Usage.PROVEN)));
      }
    }
    return true;
  }
}
