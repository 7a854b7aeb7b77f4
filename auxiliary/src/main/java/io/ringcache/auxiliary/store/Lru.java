package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.EntryLayout.NOT_LOGGED;
import static io.ringcache.auxiliary.store.Pages.NONE;

import com.dynatrace.hash4j.hashing.Hasher64;
import io.ringcache.common.entry.Entry;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;
import java.util.function.LongConsumer;

/**
 * The contents of one shard: a hash table and a linked list over entries in an arena, kept within
 * the limits by eviction. It does not compare versions; {@link Shard} does, and holds the lock.
 */
final class Lru {
  final Arena arena;
  final EntryLayout layout;
  final Table table;
  final LruList order;
  final RemovalQueue removals;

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
    arena = new Arena(new Pages(bytes - Table.reservedBytes(bytes), allocator));
    layout = new EntryLayout(arena);
    table = new Table(bytes, layout, hasher, allocator);
    order = new LruList(layout);
    reaper = new Reaper(table, layout);
  }

  /**
   * Puts the entry in the place of {@code old}, if any, and returns its reference. An entry that
   * cannot fit counts as evicted at once, and the result is {@link Pages#NONE}.
   */
  int replace(int old, Entry entry, long hash, int mark) {
    table.reserve();
    if (old != NONE) {
      unlink(old, hash);
    }
    int ref = NONE;
    try {
      ref = makeRoom(entry);
    } finally {
      // Also when the JVM refuses a page: the old entry is gone, and must be known to be.
      if (ref == NONE) {
        evictions++;
        onLost.accept(entry.version());
        if (mark != NOT_LOGGED) {
          removals.add(entry.key());
        }
      }
    }
    if (ref != NONE) {
      layout.write(ref, entry, mark);
      table.insert(ref, hash);
      order.addNewest(ref);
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

  /** Removes an entry without a word to the log. */
  void unlink(int ref, long hash) {
    tombstones -= layout.isTombstone(ref) ? 1 : 0;
    table.remove(ref, hash);
    order.remove(ref);
    arena.release(ref);
  }

  int reap(long nowMillis, int steps) {
    // Expired entries can wait for the log, where a flood of them would overflow its queue.
    return removals.isBacklogged() ? 0 : reaper.sweep(nowMillis, steps, this::expire);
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
    int payloadBytes = EntryLayout.payloadBytes(entry);
    if (payloadBytes > arena.maxPayloadBytes()) {
      return NONE;
    }
    while (!entry.tombstone() && entries() >= limits.maxEntries()) {
      evictOldest();
    }
    int ref = arena.allocate(payloadBytes);
    while (ref == NONE) {
      evictOldest();
      ref = arena.allocate(payloadBytes);
    }
    return ref;
  }

  private void evictOldest() {
    int ref = order.oldest();
    evictions += layout.isTombstone(ref) ? 0 : 1;
    lose(ref);
  }

  private void expire(int ref) {
    expirations += layout.isTombstone(ref) ? 0 : 1;
    lose(ref);
  }

  private void lose(int ref) {
    onLost.accept(layout.version(ref));
    remove(ref, table.hashOf(ref));
  }

  private long entries() {
    return table.size() - tombstones;
  }
}
