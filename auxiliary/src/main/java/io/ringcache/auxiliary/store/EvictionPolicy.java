package io.ringcache.auxiliary.store;

/**
 * Decides which entry of a shard is evicted next. {@link ShardEntries} picks the policy, and calls
 * it under the shard's lock. An entry is known by its {@code ref}, its address in the arena; a
 * policy may use the two links that {@link EntryLayout} keeps in each.
 */
interface EvictionPolicy {
  /** The history of a key that the shard did not hold. */
  int NO_HISTORY = 0;

  /** The entry to evict, or {@link ArenaPages#NONE} if there is none. */
  int nextVictim();

  /** Takes a new entry, with what {@link #remove} said of the one that it replaces. */
  void add(int ref, int history);

  /** Returns what should pass on to a new entry of the same key. */
  int remove(int ref);

  /** Notes a read by a client. */
  void touch(int ref);

  /** Whether a {@link #touch} now may change the entry's neighbours. It only steers prefetching. */
  default boolean wouldMove(int ref) {
    return true;
  }

  void clear();
}
