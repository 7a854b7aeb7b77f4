package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.replica.PeerRequests;
import io.ringcache.auxiliary.replica.Witness;
import io.ringcache.auxiliary.store.RestoreGate;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.UseFeed;
import io.ringcache.common.probe.UseStats;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of maintenance that keeps a copy of each key in use on all its owners, and measures how
 * well that goes. It runs beside catching up and repair, on the same thread.
 */
final class HotCopies {
  static final int TICK_MILLIS = 50;

  private static final int TICKS_PER_CENSUS = 40;
  private static final int TICKS_PER_RESIZE = 10;

  private final String id;
  private final PeerRequests peers;
  private final Maintenance.Dependencies deps;
  private final UseFeed feed;
  private final UseSharing sharing;
  private final CopyRestore restore;
  private final CopyCensus census;

  /** Null while the node takes no part. */
  private @Nullable Placement placement;

  private long ticks;

  HotCopies(String id, Store store, PeerRequests peers, Maintenance.Dependencies deps) {
    this.id = id;
    this.peers = peers;
    this.deps = deps;
    this.feed = new UseFeed(store);
    this.sharing = new UseSharing(id, feed, deps.links());
    this.restore =
        new CopyRestore(
            id,
            store,
            peers,
            deps.links(),
            Math.max(1, deps.bytesPerSecond() * TICK_MILLIS / 1000));
    this.census = new CopyCensus(id, store, deps.links());
    deps.scheduler().after(RestoreGate.GENERATION_MILLIS, this::age);
  }

  /** To be called before the replica answers under the view. */
  void follow(Placement current) {
    placement = current;
    restore.cancel();
    census.follow(current);
    peers.witness().follow(current);
    Arcs first = current.arcsWhere(it -> isFirst(it.readers()) || isFirst(it.target()));
    feed.setRoles(first, current.arcsWhere(it -> it.isWrittenTo(id)).without(first));
  }

  void suspend() {
    placement = null;
    restore.cancel();
    peers.witness().stop();
  }

  /** Only once the view is confirmed, and the masters have gone over to it. */
  void tick() {
    Placement current = placement;
    if (current == null) {
      return;
    }
    long epoch = current.view().epoch();
    peers.gate().elapse(TICK_MILLIS);
    if (Feature.SHARED_USE.isIn(current.view())) {
      sharing.tick(current, epoch);
      restore.tick(current, epoch);
    }
    if (++ticks % TICKS_PER_RESIZE == 0) {
      feed.resizeModels();
    }
    if (ticks % TICKS_PER_CENSUS == 0) {
      if (sharing.isAnyoneCrowded()) {
        census.takeRound(current, epoch, deps.time().nowMillis());
      } else {
        census.forget();
      }
    } else if (sharing.isAnyoneCrowded()) {
      census.sampleHits(current, epoch);
    }
  }

  @Nullable UseStats stats() {
    return placement == null ? null : census.stats();
  }

  long restoredEntries() {
    return restore.restoredEntries();
  }

  private boolean isFirst(List<Member> owners) {
    return !owners.isEmpty() && owners.get(0).id().equals(id);
  }

  private void age() {
    deps.scheduler().after(RestoreGate.GENERATION_MILLIS, this::age);
    peers.gate().nextGeneration(placement == null || !Witness.isSettled(placement.view()));
    feed.age(UseStats.weightAfter(RestoreGate.GENERATION_MILLIS));
  }
}
