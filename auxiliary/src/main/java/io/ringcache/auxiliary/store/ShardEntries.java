package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;
import static io.ringcache.auxiliary.store.EntryLayout.NOT_LOGGED;

import com.dynatrace.hash4j.hashing.Hasher64;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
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
final class ShardEntries {
  final Arena arena;
  final EntryLayout layout;
  final HashTable table;
  final EvictionPolicy policy;
  final RemovalQueue removals;
  final long maxPayloadBytes;

  /** Null without a disk tier. */
  final @Nullable ValueTiering tiering;

  /** Null unless the store is {@linkplain Store#observed observed}. */
  @Nullable Consumer<Entry> onEvicted;

  private final StoreLimits limits;
  private final ExpiryReaper reaper;
  private final LongConsumer onLost;
  private long tombstones;
  private long evictions;
  private long expirations;

  /** {@code onLost} is told each version that leaves by eviction or expiry. */
  ShardEntries(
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
    arena =
        new Arena(new ArenaPages(bytes - HashTable.reservedBytes(bytes), allocator), headerBytes);
    layout = new EntryLayout(arena, headerBytes);
    table = new HashTable(bytes, layout, hasher, allocator);
    reaper = new ExpiryReaper(table, layout);
    if (limits.isTiered()) {
      long share = (long) (arena.pages.maxBytes() * TieredEviction.VALUE_SHARE);
      maxPayloadBytes =
          Math.min(share, limits.maxValueBytesOnDisk() + layout.maxBytesBesideValue());
      tiering = new ValueTiering(layout, arena, this);
      policy = tiering.eviction;
    } else {
      maxPayloadBytes = arena.maxPayloadBytes();
      tiering = null;
      policy = CoarseLru.suits(limits) ? new CoarseLru(layout, arena, limits) : new LruList(layout);
    }
  }

  /**
   * Puts the entry in the place of {@code old}, if any, and returns its reference. An entry that
   * cannot fit counts as evicted at once, and the result is {@link ArenaPages#NONE}.
   *
   * @param valueBytes the size of the value, which the entry lacks if that stays on disk
   */
  int replace(int old, EntrySlice entry, int valueBytes, long hash, int mark) {
    if (old != NONE && tiering == null && layout.hasShapeOf(old, entry)) {
      layout.overwrite(old, entry, hash, valueBytes, mark);
      policy.touch(old);
      reaper.expect(entry.expiresAtMillis);
      return old;
    }
    table.reserve();
    int history = old == NONE ? EvictionPolicy.NO_HISTORY : unlink(old, hash);
    int ref = NONE;
    try {
      ref = makeRoom(entry);
    } finally {
      // Also when the JVM refuses a page: the old entry is gone, and must be known to be.
      if (ref == NONE) {
        evictions++;
        reportNotStored(entry);
        onLost.accept(entry.version);
        if (mark != NOT_LOGGED) {
          removals.add(entry.copyKey());
        }
      }
    }
    if (ref != NONE) {
      layout.write(ref, entry, hash, valueBytes, mark);
      table.insert(ref, hash);
      policy.add(ref, history);
      reaper.expect(entry.expiresAtMillis);
      tombstones += entry.tombstone ? 1 : 0;
    }
    return ref;
  }

  /** To the policy, this is a write like any other. */
  void setExpiry(int ref, long version, long expiresAtMillis) {
    int history = policy.remove(ref);
    layout.setExpiry(ref, version, expiresAtMillis);
    policy.add(ref, history);
    reaper.expect(expiresAtMillis);
  }

  /** Removes an entry, and queues its removal from the log. */
  void remove(int ref, long hash) {
    if (layout.mark(ref) != NOT_LOGGED) {
      removals.add(layout.key(ref));
    }
    unlink(ref, hash);
  }

  /** Removes an entry without telling the log, and returns its history. */
  int unlink(int ref, long hash) {
    tombstones -= layout.isTombstone(ref) ? 1 : 0;
    table.remove(ref, hash);
    int history = policy.remove(ref);
    arena.release(ref);
    return history;
  }

  int reap(long nowMillis, int steps, LongPredicate spared) {
    // Expired entries can wait for the log, where a flood of them would overflow its queue.
    return removals.isBacklogged() ? 0 : reaper.sweep(nowMillis, steps, spared, this::expire);
  }

  void clear() {
    table.clear();
    policy.clear();
    arena.clear();
    tombstones = 0;
    removals.giveUp();
  }

  StoreStats stats() {
    long usedBytes = arena.usedBytes() + table.usedBytes();
    return new StoreStats(
        entries(), tombstones, usedBytes, limits.maxBytes(), evictions, expirations);
  }

  private int makeRoom(EntrySlice entry) {
    if (!fits(entry)) {
      return NONE;
    }
    int payloadBytes = layout.payloadBytes(entry);
    while (!entry.tombstone && entries() >= limits.maxEntries()) {
      evict(policy.nextVictim());
    }
    int ref = arena.allocate(payloadBytes);
    while (ref == NONE) {
      if (tiering == null || !tiering.demoteOne()) {
        evict(policy.nextVictim());
      }
      ref = arena.allocate(payloadBytes);
    }
    return ref;
  }

  boolean fits(EntrySlice entry) {
    return layout.payloadBytes(entry) <= maxPayloadBytes;
  }

  /** Tells the observer, if there is one, of an entry that was not stored for lack of room. */
  void reportNotStored(EntrySlice entry) {
    if (onEvicted != null) {
      onEvicted.accept(entry.copyEntry());
    }
  }

  void evict(int ref) {
    if (!layout.isTombstone(ref)) {
      evictions++;
      if (tiering != null) {
        tiering.eviction.noteEviction(ref);
      }
      if (onEvicted != null) {
        onEvicted.accept(layout.read(ref, layout.key(ref), Entry.MAX_VALUE_BYTES).entry());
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
