package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.EntryLayout.NOT_LOGGED;
import static io.ringcache.auxiliary.store.Pages.NONE;

import com.dynatrace.hash4j.hashing.Hasher64;
import io.ringcache.common.entry.Entry;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.LongConsumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The contents of one shard: a hash table and a linked list over entries in an arena, kept within
 * the limits by eviction. It does not compare versions; {@link Shard} does, and holds the lock.
 */
final class Lru {
  final Arena arena;
  final EntryLayout layout;
  final Table table;
  final Order order;
  final RemovalQueue removals;
  final long maxPayloadBytes;

  /** Null without a disk tier. */
  final @Nullable Shuttle shuttle;

  /** Null unless the store is {@linkplain Store#observed observed}. */
  @Nullable Consumer<Entry> onEvicted;

  private final StoreLimits limits;
  private final Reaper reaper;
  private final LongConsumer onLost;
  private long tombstones;
  private long evictions;
  private long expirations;

  /**
   * Makes an empty one.
   *
   * @param onLost is told each version that leaves by eviction or expiry
   */
  Lru(
      StoreLimits limits,
      Hasher64 hasher,
      IntFunction<ByteBuffer> allocator,
      RemovalQueue removals,
      LongConsumer onLost) {
    this.limits = limits;
    this.removals = removals;
    this.onLost = onLost;
    long bytes = limits.maxBytes();
    int headerBytes = EntryLayout.headerBytes(limits.isTiered());
    arena = new Arena(new Pages(bytes - Table.reservedBytes(bytes), allocator), headerBytes);
    layout = new EntryLayout(arena, headerBytes);
    table = new Table(bytes, layout, hasher, allocator);
    reaper = new Reaper(table, layout);
    if (limits.isTiered()) {
      long share = (long) (arena.pages.maxBytes() * Tiers.VALUE_SHARE);
      maxPayloadBytes =
          Math.min(share, limits.maxValueBytesOnDisk() + layout.maxBytesBesideValue());
      shuttle = new Shuttle(layout, arena, this);
      order = shuttle.tiers;
    } else {
      maxPayloadBytes = arena.maxPayloadBytes();
      shuttle = null;
      order = new LruList(layout);
    }
  }

  /**
   * Puts the entry in the place of {@code old}, if any, and returns its reference. An entry that
   * cannot fit counts as evicted at once, and the result is {@link Pages#NONE}.
   *
   * @param valueBytes the size of the value, which the entry lacks if that stays on disk
   */
  int replace(int old, Entry entry, int valueBytes, long hash, int mark) {
    if (old != NONE && shuttle == null && layout.hasShapeOf(old, entry)) {
      layout.write(old, entry, valueBytes, mark);
      order.touch(old);
      reaper.expect(entry.expiresAtMillis());
      return old;
    }
    table.reserve();
    int history = old == NONE ? Order.NO_HISTORY : unlink(old, hash);
    int ref = NONE;
    try {
      ref = makeRoom(entry);
    } finally {
      // Also when the JVM refuses a page: the old entry is gone, and must be known to be.
      if (ref == NONE) {
        evictions++;
        turnAway(entry);
        onLost.accept(entry.version());
        if (mark != NOT_LOGGED) {
          removals.add(entry.key());
        }
      }
    }
    if (ref != NONE) {
      layout.write(ref, entry, valueBytes, mark);
      table.insert(ref, hash);
      order.add(ref, history);
      reaper.expect(entry.expiresAtMillis());
      tombstones += entry.tombstone() ? 1 : 0;
    }
    return ref;
  }

  /** Removes an entry, and queues its removal from the log. */
  void remove(int ref, long hash) {
    if (layout.mark(ref) != NOT_LOGGED) {
      removals.add(layout.key(ref));
    }
    unlink(ref, hash);
  }

  /** Removes an entry without a word to the log, and returns its history. */
  int unlink(int ref, long hash) {
    tombstones -= layout.isTombstone(ref) ? 1 : 0;
    table.remove(ref, hash);
    int history = order.remove(ref);
    arena.release(ref);
    return history;
  }

  int reap(long nowMillis, int steps, LongPredicate spared) {
    // Expired entries can wait for the log, where a flood of them would overflow its queue.
    return removals.isBacklogged() ? 0 : reaper.sweep(nowMillis, steps, spared, this::expire);
  }

  void clear() {
    table.clear();
    order.clear();
    arena.clear();
    tombstones = 0;
    removals.giveUp();
  }

  StoreStats stats() {
    long usedBytes = arena.usedBytes() + table.usedBytes();
    return new StoreStats(
        entries(), tombstones, usedBytes, limits.maxBytes(), evictions, expirations);
  }

  private int makeRoom(Entry entry) {
    if (!fits(entry)) {
      return NONE;
    }
    int payloadBytes = layout.payloadBytes(entry);
    while (!entry.tombstone() && entries() >= limits.maxEntries()) {
      evict(order.oldest());
    }
    int ref = arena.allocate(payloadBytes);
    while (ref == NONE) {
      if (shuttle == null || !shuttle.demoteOne()) {
        evict(order.oldest());
      }
      ref = arena.allocate(payloadBytes);
    }
    return ref;
  }

  boolean fits(Entry entry) {
    return layout.payloadBytes(entry) <= maxPayloadBytes;
  }

  void turnAway(Entry entry) {
    if (onEvicted != null) {
      onEvicted.accept(entry);
    }
  }

  void evict(int ref) {
    if (!layout.isTombstone(ref)) {
      evictions++;
      if (shuttle != null) {
        shuttle.tiers.noteEviction(ref);
      }
      if (onEvicted != null) {
        onEvicted.accept(layout.read(ref, layout.key(ref), 0).entry());
      }
    }
    lose(ref);
  }

  private void expire(int ref) {
    expirations += layout.isTombstone(ref) ? 0 : 1;
    lose(ref);
  }

  void lose(int ref) {
    onLost.accept(layout.version(ref));
    remove(ref, table.hashOf(ref));
  }

  private long entries() {
    return table.size() - tombstones;
  }
}
