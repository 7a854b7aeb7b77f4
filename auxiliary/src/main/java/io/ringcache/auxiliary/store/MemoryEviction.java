package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;
import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The eviction policy of a shard without a disk tier. It shares the memory among three classes of
 * entries. Each may take all that is free. When room is needed, a class that is over its share goes
 * first.
 *
 * <ul>
 *   <li>Tombstones have a 64th, and go in the order they came.
 *   <li>If second copies yield, they have a tenth. They are always under {@link S3Fifo}: every
 *       write brings one, and that flood must not wash out the copies of the hot keys.
 *   <li>All others are under the policy that EVICTION names.
 * </ul>
 *
 * <p>A view can change whether an entry is a second copy. That is looked at again when the entry is
 * used, and before it yields.
 */
final class MemoryEviction implements EvictionPolicy {
  static final int TOMBSTONE_DIVISOR = 64;
  static final int SPARE_DIVISOR = 10;

  /** Ghosts for entries of this size or more take the place of a 64th of them, or less. */
  private static final int SHARD_BYTES_PER_GHOST_BYTE = 64;

  private static final int SHARD_BYTES_PER_SPARE_GHOST_BYTE = 256;

  /** Bounds one eviction after a node's death has made many second copies the only ones. */
  private static final int MAX_PROMOTIONS = 256;

  private final EntryLayout layout;
  private final Arena arena;
  private final HashTable table;
  private final IntPredicate isSecondCopy;
  private final LruList tombstones;
  private final EvictionPolicy main;

  /** Null unless second copies yield. */
  private final @Nullable S3Fifo spare;

  private long tombstoneBytes;
  private long spareBytes;

  MemoryEviction(
      EntryLayout layout,
      Arena arena,
      HashTable table,
      StoreLimits limits,
      IntFunction<ByteBuffer> allocator,
      IntPredicate isSecondCopy) {
    this.layout = layout;
    this.arena = arena;
    this.table = table;
    this.isSecondCopy = isSecondCopy;
    tombstones = new LruList(layout);
    main =
        switch (limits.eviction().policy()) {
          case LRU -> new Lru(layout, arena, limits);
          case S3FIFO -> new S3Fifo(layout, arena, new Ghosts(ghostBytes(limits), allocator));
        };
    spare =
        limits.eviction().spareCopiesYield()
            ? new S3Fifo(layout, arena, new Ghosts(spareGhostBytes(limits), allocator))
            : null;
  }

  /** What it takes of the shard's memory. */
  static long reservedBytes(StoreLimits limits) {
    return ghostBytes(limits) + spareGhostBytes(limits);
  }

  private static long ghostBytes(StoreLimits limits) {
    return limits.eviction().policy() == EvictionSettings.Policy.S3FIFO
        ? limits.maxBytes() / SHARD_BYTES_PER_GHOST_BYTE
        : 0;
  }

  private static long spareGhostBytes(StoreLimits limits) {
    return limits.eviction().spareCopiesYield()
        ? limits.maxBytes() / SHARD_BYTES_PER_SPARE_GHOST_BYTE
        : 0;
  }

  @Override
  public int nextVictim() {
    if (tombstoneBytes > arena.pages.maxBytes() / TOMBSTONE_DIVISOR) {
      return tombstones.oldest();
    }
    for (int step = 0;
        spare != null && step < MAX_PROMOTIONS && spareBytes > arena.usedBytes() / SPARE_DIVISOR;
        step++) {
      int ref = spare.nextVictim();
      if (isSecondCopy.test(ref)) {
        return ref;
      }
      reclassify(ref);
    }
    int ref = main.nextVictim();
    ref = ref == NONE && spare != null ? spare.nextVictim() : ref;
    return ref == NONE ? tombstones.oldest() : ref;
  }

  @Override
  public void add(int ref, long hash, int history) {
    if (layout.isTombstone(ref)) {
      // A key that is deleted to be filled again keeps what it has earned.
      arena.setLabel(ref, Usage.lasting(history));
      tombstones.addNewest(ref);
      tombstoneBytes += layout.memoryBytes(ref);
    } else if (spare != null && isSecondCopy.test(ref)) {
      spare.add(ref, hash, history);
      arena.setLabel(ref, arena.label(ref) | Usage.SPARE);
      spareBytes += layout.memoryBytes(ref);
    } else {
      main.add(ref, hash, history);
    }
  }

  @Override
  public int remove(int ref) {
    if (layout.isTombstone(ref)) {
      tombstones.remove(ref);
      tombstoneBytes -= layout.memoryBytes(ref);
      return arena.label(ref);
    }
    spareBytes -= yields(ref) ? layout.memoryBytes(ref) : 0;
    return policyOf(ref).remove(ref);
  }

  @Override
  public void touch(int ref) {
    if (layout.isTombstone(ref)) {
      tombstones.moveToNewest(ref);
    } else {
      if (yields(ref) && !isSecondCopy.test(ref)) {
        reclassify(ref);
      }
      policyOf(ref).touch(ref);
    }
  }

  @Override
  public void usedElsewhere(int ref) {
    if (spare != null && !layout.isTombstone(ref) && !yields(ref) && isSecondCopy.test(ref)) {
      reclassify(ref);
    }
    touch(ref);
  }

  @Override
  public void evicting(int ref, long hash) {
    if (!layout.isTombstone(ref)) {
      policyOf(ref).evicting(ref, hash);
    }
  }

  @Override
  public boolean admitsSecondCopy(long hash) {
    return spare == null || spare.isWantedAgain(hash);
  }

  @Override
  public boolean isHot(int ref) {
    return !layout.isTombstone(ref) && policyOf(ref).isHot(ref);
  }

  @Override
  public void makeOldest(int ref, int usage) {
    if (!layout.isTombstone(ref)) {
      policyOf(ref).makeOldest(ref, usage | (arena.label(ref) & Usage.SPARE));
    }
  }

  @Override
  public List<LruList> lists() {
    List<LruList> lists = new ArrayList<>(main.lists());
    lists.addAll(spare == null ? List.of() : spare.lists());
    lists.add(tombstones);
    return lists;
  }

  @Override
  public boolean wouldMove(int ref) {
    return policyOf(ref).wouldMove(ref);
  }

  @Override
  public void clear() {
    tombstones.clear();
    main.clear();
    if (spare != null) {
      spare.clear();
    }
    tombstoneBytes = 0;
    spareBytes = 0;
  }

  private boolean yields(int ref) {
    return spare != null && (arena.label(ref) & Usage.SPARE) != 0;
  }

  private EvictionPolicy policyOf(int ref) {
    return yields(ref) ? requireNonNull(spare) : main;
  }

  private void reclassify(int ref) {
    add(ref, table.hashOf(ref), remove(ref));
  }
}
