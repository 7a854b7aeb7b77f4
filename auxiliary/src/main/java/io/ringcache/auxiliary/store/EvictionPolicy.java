package io.ringcache.auxiliary.store;

/** Decides which entry of a shard is the next to go. */
interface EvictionPolicy {
  /** The history of a key that the shard did not hold. */
  int NO_HISTORY = 0;

  /** The entry to evict, or {@link ArenaPages#NONE} if there is none. */
  int oldest();

  /** Takes a new entry, with what {@link #remove} said of the one that it replaces. */
  void add(int ref, int history);

  /** Returns what should pass on to a new entry of the same key. */
  int remove(int ref);

  /** Notes a read by a client. */
  void touch(int ref);

  void clear();
}
