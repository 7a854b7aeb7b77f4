package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;
import static io.ringcache.auxiliary.store.EntryLayout.NOT_LOGGED;

import com.dynatrace.hash4j.hashing.Hasher64;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import io.ringcache.common.ring.Arcs;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The contents of one shard: a hash table and a linked list over entries in an arena, kept within
 * the limits by eviction. It does not compare versions; {@link Shard} does, and holds the lock.
 */
final class ShardEntries {
  /** Beyond one for each entry. It bounds the work when all that is loaded was in use. */
  private static final int REPRIEVES_PER_EVICTION = 8;

  /** Told of each entry that leaves by eviction or expiry. */
  interface Losses {
    void lost(long hash, long version);
  }

  /** How far the search for an expired entry goes at a time, when a live one would have to go. */
  private static final int SEARCH_STEPS = 64;

  /** Each eviction pays for so many steps of it, and each find for a whole search. */
  private static final int STEPS_PER_EVICTION = 2;

  private static final int MAX_SEARCH_CREDIT = 8192;
  private static final double NEARLY_FULL = 0.9;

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

  /** The keys for which reads go to another node first. */
  Arcs secondCopies = Arcs.NONE;

  /** The part of the node's keys that are not among those. */
  double firstShare = 1;

  private final StoreLimits limits;
  private final ExpiryReaper reaper;
  private final Losses onLost;
  private long tombstones;
  private long evictions;
  private long expirations;

  // As of the last reaping. Until a node has caught up, neither its time nor its entries are sure.
  private long nowMillis;
  private LongPredicate spared = version -> false;
  private int searchCredit = MAX_SEARCH_CREDIT;

  /** While the log is loaded, the hashes of the keys to keep if not all fit. */
  @Nullable LongPredicate wasInUse;

  private long reprieves;

  ShardEntries(
      StoreLimits limits,
      Hasher64 hasher,
      IntFunction<ByteBuffer> allocator,
      RemovalQueue removals,
      Losses onLost) {
    this.limits = limits;
    this.removals = removals;
    this.onLost = onLost;
    long bytes = limits.maxBytes();
    int headerBytes = EntryLayout.headerBytes(limits.isTiered());
    long reservedBytes =
        HashTable.reservedBytes(bytes)
            + (limits.isTiered() ? 0 : MemoryEviction.reservedBytes(limits));
    arena = new Arena(new ArenaPages(bytes - reservedBytes, allocator), headerBytes);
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
      policy = new MemoryEviction(layout, arena, table, limits, allocator, this::isSecondCopy);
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
        onLost.lost(hash, entry.version);
        if (mark != NOT_LOGGED) {
          removals.add(entry.copyKey());
        }
      }
    }
    if (ref != NONE) {
      layout.write(ref, entry, hash, valueBytes, mark);
      table.insert(ref, hash);
      policy.add(ref, hash, history);
      if (old != NONE && tiering == null) {
        policy.touch(ref);
      }
      reaper.expect(entry.expiresAtMillis);
      tombstones += entry.tombstone ? 1 : 0;
    }
    return ref;
  }

  /** To the policy, this is a write like any other. */
  void setExpiry(int ref, long hash, long version, long expiresAtMillis) {
    int history = policy.remove(ref);
    layout.setExpiry(ref, version, expiresAtMillis);
    policy.add(ref, hash, history);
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

  int reap(long atMillis, int steps, LongPredicate toSpare) {
    nowMillis = atMillis;
    spared = toSpare;
    // Expired entries can wait for the log, where a flood of them would overflow its queue.
    return removals.isBacklogged() ? 0 : reaper.sweep(nowMillis, steps, spared, this::expire);
  }

  /** Some tens of milliseconds behind, and 0 before the first reaping. */
  long nowMillis() {
    return nowMillis;
  }

  boolean isSecondCopy(int ref) {
    return !secondCopies.isEmpty() && secondCopies.contains(layout.key(ref));
  }

  boolean isFilledTo(double share) {
    return arena.usedBytes() >= share * arena.pages.maxBytes()
        || entries() >= share * limits.maxEntries();
  }

  boolean wouldYield(Bytes key) {
    return tiering == null
        && limits.eviction().spareCopiesYield()
        && isFilledTo(NEARLY_FULL)
        && secondCopies.contains(key);
  }

  /** Whether a missing key that was used elsewhere is worth a place. It remembers being asked. */
  boolean admitsUsedCopy(Bytes key, long hash) {
    return !wouldYield(key) || policy.admitsSecondCopy(hash);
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
      if (!expireSome()) {
        evict(nextVictim());
      }
    }
    int ref = arena.allocate(payloadBytes);
    while (ref == NONE) {
      if (!expireSome() && (tiering == null || !tiering.demoteOne())) {
        evict(nextVictim());
      }
      ref = arena.allocate(payloadBytes);
    }
    return ref;
  }

  private int nextVictim() {
    int ref = policy.nextVictim();
    for (;
        wasInUse != null && reprieves < table.size() + REPRIEVES_PER_EVICTION * evictions;
        reprieves++) {
      long hash = table.hashOf(ref);
      if (!wasInUse.test(hash)) {
        break;
      }
      policy.add(ref, hash, policy.remove(ref) | Usage.PROVEN);
      ref = policy.nextVictim();
    }
    return ref;
  }

  /**
   * Frees expired entries, so that no live one need go. The search goes on for as long as it finds
   * one in about {@link #SEARCH_STEPS}. Below that it would cost more than the little room is
   * worth, and is left to the reaping.
   */
  private boolean expireSome() {
    searchCredit = Math.min(MAX_SEARCH_CREDIT, searchCredit + STEPS_PER_EVICTION);
    while (searchCredit >= SEARCH_STEPS && reaper.isDue(nowMillis)) {
      int freed = reaper.sweep(nowMillis, SEARCH_STEPS, spared, this::expire);
      searchCredit += (freed - 1) * SEARCH_STEPS;
      if (freed > 0) {
        return true;
      }
    }
    return false;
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
    long hash = table.hashOf(ref);
    if (!layout.isTombstone(ref)) {
      evictions++;
      policy.evicting(ref, hash);
      if (onEvicted != null) {
        onEvicted.accept(layout.read(ref, layout.key(ref), Entry.MAX_VALUE_BYTES).entry());
      }
    }
    lose(ref, hash);
  }

  private void expire(int ref) {
    expirations += layout.isTombstone(ref) ? 0 : 1;
    lose(ref);
  }

  void lose(int ref) {
    lose(ref, table.hashOf(ref));
  }

  private void lose(int ref, long hash) {
    onLost.lost(hash, layout.version(ref));
    remove(ref, hash);
  }

  private long entries() {
    return table.size() - tombstones;
  }
}
