package io.ringcache.auxiliary.disk;

import io.ringcache.auxiliary.log.JournalStats;
import io.ringcache.auxiliary.membership.Keeper;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.tier.DiskTier;
import java.util.Optional;

/** A {@link Keeper} from the node's start to its stop. */
public interface Persistence extends Keeper, AutoCloseable {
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

  JournalStats stats();

  /** Saves the last changes. Nothing may write to the store any more. */
  @Override
  void close();
}
