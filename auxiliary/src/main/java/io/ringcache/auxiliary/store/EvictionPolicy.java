package io.ringcache.auxiliary.store;

import java.util.List;

/**
 * Decides which entry of a shard is evicted next. It is called under the shard's lock. An entry is
 * known by its {@code ref}, its address in the arena. A policy keeps its entries in {@link
 * LruList}s, and may note their {@link Usage} in their labels.
 */
interface EvictionPolicy {
  /** The history of a key that the shard did not hold. */
  int NO_HISTORY = 0;

  /** The entry to evict, or {@link ArenaPages#NONE} if there is none. It may reorder the others. */
  int nextVictim();

  /** Takes a new entry, with what {@link #remove} said of the one that it replaces. */
  void add(int ref, long hash, int history);

  /** Returns what should pass on to a new entry of the same key. */
  int remove(int ref);

  /** Notes a use by a client. */
  void touch(int ref);

  /** Notes a use of another node's copy. */
  default void usedElsewhere(int ref) {
    touch(ref);
  }

  /** Told of a victim before it is removed. */
  default void evicting(int ref, long hash) {}

  /** Whether a second copy that is missing, and was used elsewhere, is worth a place. */
  default boolean admitsSecondCopy(long hash) {
    return true;
  }

  /** Whether the entry was used lately, and not only written. */
  boolean isHot(int ref);

  /** Puts an entry behind all that are like it, with the {@link Usage} that it is known to have. */
  void makeOldest(int ref, int usage);

  /** Every entry is in one of these. Those that it would keep longest come first. */
  List<LruList> lists();

  /** Whether a {@link #touch} now may change the entry's neighbours. It only steers prefetching. */
  default boolean wouldMove(int ref) {
    return true;
  }

  void clear();
}
