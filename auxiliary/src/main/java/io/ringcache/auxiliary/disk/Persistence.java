package io.ringcache.auxiliary.disk;

import io.ringcache.auxiliary.disk.log.LogStats;
import io.ringcache.auxiliary.disk.tier.DiskTier;
import io.ringcache.auxiliary.membership.VoteStore;
import io.ringcache.auxiliary.store.Store;
import java.util.Optional;

/** A {@link VoteStore} from the node's start to its stop. */
public interface Persistence extends VoteStore, AutoCloseable {
  /** Takes the node's folder, or nothing if SNAPSHOT_INTERVAL is 0. */
  static Persistence open(DiskSettings settings) {
    return settings.snapshotInterval().isZero()
        ? new NoPersistence(settings)
        : new DiskPersistence(settings);
  }

  Saved saved();

  default Optional<DiskTier> tier() {
    return Optional.empty();
  }

  /** Fills the empty store, and returns whether the log was whole. */
  boolean load(Store store);

  LogStats stats();

  /** Saves the last changes. Nothing may write to the store any more. */
  @Override
  void close();
}
