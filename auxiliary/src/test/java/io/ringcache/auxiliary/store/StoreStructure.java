package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Checks a store's links, totals and free lists against each other. */
public final class StoreStructure {
  private StoreStructure() {}

  public static void validate(Store store) {
    for (Shard shard : store.shards) {
      Set<Integer> entries = entriesInTable(store, shard);
      validateOrder(shard.contents, entries);
      validateArena(shard.contents.arena, entries);
      validateTiers(shard, entries);
      StoreStats stats = shard.stats();
      long tombstones = entries.stream().filter(shard.contents.layout::isTombstone).count();
      assertThat(stats.tombstones()).isEqualTo(tombstones);
      assertThat(stats.entries()).isEqualTo(entries.size() - tombstones);
      assertThat(stats.usedBytes()).isBetween(0L, stats.maxBytes());
    }
  }

  /** Every entry that the store holds, by key. */
  public static Map<Bytes, Entry> contents(Store store) {
    List<Bytes> keys = new ArrayList<>();
    long cursor = 0;
    do {
      cursor = store.scan(cursor, 100, (key, version, valueBytes) -> keys.add(key));
    } while (cursor != 0);
    Map<Bytes, Entry> contents = new HashMap<>();
    keys.forEach(key -> contents.put(key, store.peek(key, Integer.MAX_VALUE).entry()));
    return contents;
  }

  /** A heap store with several shards however small it is. */
  public static Store sharded(StoreLimits limits, long hashSeed, int shards) {
    return new Store(limits, hashSeed, shards, ByteBuffer::allocate);
  }

  private static Set<Integer> entriesInTable(Store store, Shard shard) {
    ShardEntries contents = shard.contents;
    Set<Integer> entries = new HashSet<>();
    for (int bucket = 0; bucket < contents.table.buckets(); bucket++) {
      for (int ref = contents.table.head(bucket);
          ref != NONE;
          ref = contents.layout.bucketNext(ref)) {
        Bytes key = contents.layout.key(ref);
        long hash = store.hash(key);
        check(entries.add(ref), "an entry is in the table once");
        check(store.shardOf(hash) == shard, "an entry is in its shard");
        check(contents.table.find(key, hash) == ref, "an entry is the one found for its key");
        check(
            !contents.layout.isDirty(ref) || contents.table.cleanRun(bucket) == 0,
            "a dirty entry is in a dirty bucket");
      }
    }
    return entries;
  }

  private static void validateOrder(ShardEntries contents, Set<Integer> entries) {
    Set<Integer> unseen = new HashSet<>(entries);
    for (LruList list : contents.policy.lists()) {
      int older = NONE;
      for (int ref = list.oldest(); ref != NONE; ref = contents.layout.newer(ref)) {
        check(unseen.remove(ref), "a listed entry is in the table, and listed once");
        check(contents.layout.older(ref) == older, "the list reads the same both ways");
        older = ref;
      }
    }
    assertThat(unseen).as("entries missing from the list").isEmpty();
  }

  private static void validateTiers(Shard shard, Set<Integer> entries) {
    if (shard.contents.tiering == null) {
      return;
    }
    EntryLayout layout = shard.contents.layout;
    TierStats stats = shard.tierStats();
    assertThat(stats.entriesOnDisk()).isEqualTo(entries.stream().filter(layout::isOnDisk).count());
    assertThat(stats.liveBytes())
        .isEqualTo(
            entries.stream()
                .filter(ref -> layout.location(ref) != DiskStub.NOWHERE)
                .mapToLong(layout::loggedBytes)
                .sum());
    for (int ref : entries) {
      check(
          !layout.isOnDisk(ref) || AccessBits.list(layout.access(ref)) == TieredEviction.COLD,
          "a stub is cold");
    }
  }

  private static void validateArena(Arena arena, Set<Integer> entries) {
    Set<Integer> used = new HashSet<>();
    long usedBytes = 0;
    for (int entry : entries) {
      for (int extent = entry; extent != NONE; extent = arena.nextInChain(extent)) {
        check(used.add(extent), "an extent belongs to one entry");
        usedBytes += (long) arena.unitsOf(extent) * ArenaPages.UNIT_BYTES;
      }
    }
    assertThat(arena.usedBytes()).isEqualTo(usedBytes);
    Set<Integer> free = listedAsFree(arena);
    for (int page = 1; page <= arena.pages.count(); page++) {
      int extent = arena.pages.startOf(page);
      int end = extent + arena.pages.unitsToPageEnd(extent);
      boolean afterFree = false;
      for (; extent < end; extent += arena.unitsOf(extent)) {
        boolean isFree = (arena.tag(extent) & Arena.FREE) != 0;
        check((isFree ? free : used).remove(extent), "an extent is either listed or owned");
        check(!(isFree && afterFree), "free neighbours are merged");
        check(
            ((arena.tag(extent) & Arena.AFTER_FREE) != 0) == afterFree,
            "tags know their neighbour");
        afterFree = isFree;
      }
      check(extent == end, "extents fill their page");
    }
    check(used.isEmpty() && free.isEmpty(), "every extent lies in a page");
  }

  private static Set<Integer> listedAsFree(Arena arena) {
    Set<Integer> free = new HashSet<>();
    for (int sizeClass = 0; sizeClass < FreeLists.CLASSES; sizeClass++) {
      int previous = NONE;
      for (int extent = arena.free.head(sizeClass);
          extent != NONE;
          extent = arena.free.next(extent)) {
        check(free.add(extent), "a free extent is listed once");
        check(
            FreeLists.classOf(arena.unitsOf(extent)) == sizeClass, "a free extent is in its class");
        check(arena.free.previous(extent) == previous, "a free list reads the same both ways");
        previous = extent;
      }
    }
    assertThat(arena.free.extents()).isEqualTo(free.size());
    return free;
  }

  private static void check(boolean holds, String rule) {
    if (!holds) {
      throw new AssertionError("broken: " + rule);
    }
  }
}
