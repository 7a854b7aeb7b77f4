package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import io.ringcache.common.entry.Found;

/** Takes the values of one shard out of memory, and brings them back. The shard holds the lock. */
final class ValueTiering {
  /** A value this small stays with its key: dropping it would gain too little to pay for a read. */
  private static final int KEPT_VALUE_BYTES = 32;

  /** A tick passes whenever this share of the memory has been read from disk. */
  private static final int TICKS_PER_ARENA = 16;

  /** Two reads that lie further apart would not both have been hits in memory. */
  private static final int SOON_TICKS = TICKS_PER_ARENA / 2;

  final TieredEviction eviction;

  private final ShardEntries contents;
  private final EntryLayout layout;
  private final long arenaBytes;
  private long bytesRead;
  private long promotions;
  private boolean demoting;

  ValueTiering(EntryLayout layout, Arena arena, ShardEntries contents) {
    this.contents = contents;
    this.layout = layout;
    arenaBytes = arena.pages.maxBytes();
    eviction = new TieredEviction(layout, arenaBytes, contents::isSecondCopy);
  }

  /** Takes a step towards free memory, or returns false if an entry must be evicted for that. */
  boolean demoteOne() {
    int ref = demoting ? NONE : eviction.toDemote();
    if (ref == NONE) {
      return false;
    }
    layout.setAccess(ref, AccessBits.withReads(layout.access(ref), 0));
    if (layout.location(ref) == DiskStub.NOWHERE) {
      contents.evict(ref);
    } else if (layout.valueBytes(ref) <= KEPT_VALUE_BYTES) {
      eviction.move(ref, TieredEviction.COLD);
    } else {
      demoting = true;
      try {
        putStub(ref, stubOf(ref, layout.key(ref)), contents.table.hashOf(ref));
      } finally {
        demoting = false;
      }
    }
    return true;
  }

  /** Loads a record of the log without its value. */
  void restore(DiskStub stub, long hash) {
    int ref = putStub(contents.table.find(stub.key(), hash), stub, hash);
    if (ref != NONE) {
      // Its reads are not on disk. Counted as unread, it would skew the metric of unread evictions.
      layout.setAccess(ref, layout.access(ref) | AccessBits.EVER_READ);
    }
  }

  /** Keeps a value that a client has read from disk, if it was read lately or memory is free. */
  void offer(Entry entry, long hash) {
    int ref = findOnDisk(entry.key(), hash, entry.version());
    int payloadBytes = layout.payloadBytes(EntrySlice.of(entry));
    if (ref == NONE
        || layout.location(ref) == DiskStub.NOWHERE
        || payloadBytes > contents.maxPayloadBytes) {
      return;
    }
    bytesRead += payloadBytes;
    int tick = 1 + (int) (bytesRead / (arenaBytes / TICKS_PER_ARENA) % AccessBits.MAX_TICK);
    int access = layout.access(ref);
    int lastTick = AccessBits.tick(access);
    boolean again =
        lastTick != 0 && Math.floorMod(tick - lastTick, AccessBits.MAX_TICK) <= SOON_TICKS;
    layout.setAccess(ref, AccessBits.withTick(access, tick));
    if (again || contents.arena.usedBytes() + payloadBytes < arenaBytes / 2) {
      promote(ref, entry, hash);
    }
  }

  /** The key's entry, if it has this version and its value is not in memory. */
  int findOnDisk(Bytes key, long hash, long version) {
    int ref = contents.table.find(key, hash);
    return ref != NONE && layout.isOnDisk(ref) && layout.version(ref) == version ? ref : NONE;
  }

  DiskStub stubOf(int ref, Bytes key) {
    return new DiskStub(layout.read(ref, key, 0), layout.location(ref));
  }

  TierStats stats() {
    return eviction.stats(promotions);
  }

  private void promote(int old, Entry entry, long hash) {
    long location = layout.location(old);
    int ref =
        contents.replace(
            old, EntrySlice.of(entry), entry.value().length(), hash, EntryLayout.LOGGED);
    if (ref != NONE) {
      promotions++;
      layout.setAccess(ref, AccessBits.withReads(layout.access(ref), 1));
      eviction.setLocation(ref, location);
      eviction.settle(ref);
    }
  }

  private int putStub(int old, DiskStub stub, long hash) {
    Found head = stub.head();
    int ref =
        contents.replace(
            old, EntrySlice.of(head.entry()), head.valueBytes(), hash, EntryLayout.LOGGED);
    if (ref != NONE) {
      eviction.setLocation(ref, stub.location());
      eviction.move(
          ref, stub.head().entry().tombstone() ? TieredEviction.DELETED : TieredEviction.COLD);
    }
    return ref;
  }
}
