package io.ringcache.auxiliary.store;

/**
 * LRU for a large shard, which leaves an entry where it is if that is near the newest end anyway.
 * Moving an entry writes to two others, and each of those is a wait for memory.
 *
 * <p>Time passes in <i>rounds</i>. One ends when a sixteenth of the shard has been added or moved,
 * and an entry is moved at its first use in each. So an entry that was used outlasts at least 15/16
 * of the traffic that it would under exact LRU. Rounds are numbered in a cycle of 1,024: an entry
 * that is next used exactly a cycle later has to be used in another round to be moved.
 */
final class CoarseLru implements EvictionPolicy {
  private static final int ROUNDS_PER_SHARD = 16;

  /** A smaller shard stays in the processor's cache, or is meant to show the exact order. */
  private static final long MIN_SHARD_BYTES = 32 << 20;

  private static final long MIN_ENTRIES = 50_000;

  private final LruList list;
  private final EntryLayout layout;
  private final Arena arena;
  private final StoreLimits limits;
  private int round;
  private long bytesInRound;
  private long entriesInRound;

  CoarseLru(EntryLayout layout, Arena arena, StoreLimits limits) {
    this.list = new LruList(layout);
    this.layout = layout;
    this.arena = arena;
    this.limits = limits;
  }

  static boolean suits(StoreLimits shard) {
    return shard.maxBytes() >= MIN_SHARD_BYTES && shard.maxEntries() > MIN_ENTRIES;
  }

  @Override
  public int nextVictim() {
    return list.nextVictim();
  }

  @Override
  public void add(int ref, int history) {
    list.add(ref, history);
    count(ref);
  }

  @Override
  public int remove(int ref) {
    return list.remove(ref);
  }

  @Override
  public void touch(int ref) {
    if (wouldMove(ref)) {
      list.touch(ref);
      count(ref);
    }
  }

  @Override
  public boolean wouldMove(int ref) {
    return arena.label(ref) != round;
  }

  @Override
  public void clear() {
    list.clear();
  }

  private void count(int ref) {
    arena.setLabel(ref, round);
    bytesInRound += layout.memoryBytes(ref);
    if (bytesInRound >= limits.maxBytes() / ROUNDS_PER_SHARD
        || ++entriesInRound >= limits.maxEntries() / ROUNDS_PER_SHARD) {
      round = (round + 1) % Arena.LABELS;
      bytesInRound = 0;
      entriesInRound = 0;
    }
  }
}
