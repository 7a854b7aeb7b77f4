package io.ringcache.auxiliary.store;

import java.util.List;

/**
 * Evicts the entry that was used least recently.
 *
 * <p>Time passes in <i>rounds</i>. One ends when a sixteenth of the shard has been added, or used
 * for the first time in it. In a large shard an entry is moved only at that first use, as moving it
 * writes to two others, and each of those is a wait for memory. So an entry that was used outlasts
 * at least 15/16 of the traffic that it would under exact LRU. Rounds are numbered in a cycle of
 * 64: an entry that is next used exactly a cycle later has to be used in another round to be moved.
 */
final class Lru implements EvictionPolicy {
  private static final int ROUNDS_PER_SHARD = 16;

  /** A smaller shard stays in the processor's cache, or is meant to show the exact order. */
  private static final long MIN_COARSE_BYTES = 32 << 20;

  private static final long MIN_COARSE_ENTRIES = 50_000;

  private final LruList list;
  private final EntryLayout layout;
  private final Arena arena;
  private final StoreLimits limits;
  private final boolean exact;
  private int round;
  private long bytesInRound;
  private long entriesInRound;

  Lru(EntryLayout layout, Arena arena, StoreLimits limits) {
    this.list = new LruList(layout);
    this.layout = layout;
    this.arena = arena;
    this.limits = limits;
    this.exact = limits.maxBytes() < MIN_COARSE_BYTES || limits.maxEntries() <= MIN_COARSE_ENTRIES;
  }

  @Override
  public int nextVictim() {
    return list.oldest();
  }

  @Override
  public void add(int ref, long hash, int history) {
    list.addNewest(ref);
    enterRound(ref, Usage.lasting(history));
  }

  @Override
  public int remove(int ref) {
    list.remove(ref);
    return arena.label(ref);
  }

  @Override
  public void touch(int ref) {
    int label = arena.label(ref);
    boolean firstInRound = Usage.round(label) != round;
    if (exact || firstInRound) {
      list.moveToNewest(ref);
    }
    if (firstInRound) {
      enterRound(ref, Usage.usedOnceMore(label) | Usage.PROVEN);
    } else if (Usage.uses(label) == 0) {
      arena.setLabel(ref, Usage.usedOnceMore(label) | Usage.PROVEN);
    }
  }

  @Override
  public boolean isHot(int ref) {
    int label = arena.label(ref);
    return Usage.uses(label) > 0
        && Math.floorMod(round - Usage.round(label), Usage.ROUNDS) <= ROUNDS_PER_SHARD / 2;
  }

  @Override
  public void makeOldest(int ref, int usage) {
    list.remove(ref);
    list.addOldest(ref);
    arena.setLabel(ref, Usage.inRound(usage, round - 1));
  }

  @Override
  public List<LruList> lists() {
    return List.of(list);
  }

  @Override
  public boolean wouldMove(int ref) {
    return exact || Usage.round(arena.label(ref)) != round;
  }

  @Override
  public void clear() {
    list.clear();
  }

  private void enterRound(int ref, int label) {
    arena.setLabel(ref, Usage.inRound(label, round));
    bytesInRound += layout.memoryBytes(ref);
    if (bytesInRound >= limits.maxBytes() / ROUNDS_PER_SHARD
        || ++entriesInRound >= limits.maxEntries() / ROUNDS_PER_SHARD) {
      round = (round + 1) % Usage.ROUNDS;
      bytesInRound = 0;
      entriesInRound = 0;
    }
  }
}
