package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The eviction policy of a shard that has a disk tier. Each entry is in one list:
 *
 * <pre>
 * write ─▶ fresh ─▶ due ─▶ WRITING ─▶ WARM ◀─ read twice ─▶ HOT
 *                                      │ ▲
 *                        memory is full▼ │read again soon
 *                                      COLD ─▶ evicted
 * </pre>
 *
 * <p>In place of WARM, a tombstone goes to DELETED, and a second copy that was not read to SPARE.
 *
 * <p>Only an entry that the log has may give up its value, so writers must wait while too much is
 * unwritten. Room is made from WARM before HOT, so neither a pass of reads nor one of writes
 * displaces what is read often. The shares below add up to less than the arena.
 */
final class TieredEviction implements EvictionPolicy {
  static final int WARM = 0;
  static final int HOT = 1;
  static final int COLD = 2;

  /** Second copies that no client reads here. They are the first to leave memory. */
  static final int SPARE = 3;

  static final int DELETED = 4;
  static final int WRITING = 5;

  private static final double INDEX_SHARE = 2.0 / 3;
  private static final double UNWRITTEN_SHARE = 1.0 / 8;
  static final double VALUE_SHARE = 1.0 / 6;

  /** Of the memory that the index leaves. */
  private static final double HOT_SHARE = 3.0 / 4;

  /** The log is called when this part of what may be unwritten is. */
  private static final double BATCH_SHARE = 1.0 / 4;

  private final List<LruList> lists;
  private final IntPredicate isSecondCopy;

  private final EntryLayout layout;
  private final long arenaBytes;
  private final long[] bytes = new long[WRITING + 3];

  /** These two lists swap roles, so that a round of writing ends however fast clients write. */
  private int due = WRITING + 1;

  private int fresh = WRITING + 2;
  private long entriesOnDisk;
  private long liveBytes;
  private long unreadEvictions;

  TieredEviction(EntryLayout layout, long arenaBytes, IntPredicate isSecondCopy) {
    this.isSecondCopy = isSecondCopy;
    this.layout = layout;
    this.arenaBytes = arenaBytes;
    lists = Stream.generate(() -> new LruList(layout)).limit(bytes.length).toList();
  }

  @Override
  public int nextVictim() {
    if (hasTooManyTombstones()) {
      return oldestOf(DELETED);
    }
    return isFlooded()
        ? oldestOf(due, fresh, WRITING)
        : oldestOf(COLD, SPARE, WARM, HOT, DELETED, due, fresh, WRITING);
  }

  /** The entry that should give up its value, or none if it is better to evict. */
  int toDemote() {
    return isFlooded() || hasTooManyTombstones() || bytes[COLD] > arenaBytes * INDEX_SHARE
        ? NONE
        : oldestOf(SPARE, WARM, HOT);
  }

  @Override
  public void add(int ref, long hash, int history) {
    layout.setLocation(ref, DiskStub.NOWHERE);
    layout.setAccess(ref, history);
    entriesOnDisk += layout.isOnDisk(ref) ? 1 : 0;
    // A key that is written again and again must not escape every round.
    enlist(ref, AccessBits.list(history) == due ? due : fresh);
  }

  @Override
  public int remove(int ref) {
    setLocation(ref, DiskStub.NOWHERE);
    entriesOnDisk -= layout.isOnDisk(ref) ? 1 : 0;
    delist(ref);
    return layout.access(ref);
  }

  @Override
  public void touch(int ref) {
    int access = layout.access(ref) | AccessBits.EVER_READ | AccessBits.READ_SINCE_WRITTEN;
    if (layout.isOnDisk(ref)) {
      layout.setAccess(ref, access);
      lists.get(COLD).moveToNewest(ref);
      return;
    }
    layout.setAccess(ref, AccessBits.withReads(access, AccessBits.reads(access) + 1));
    if (AccessBits.list(access) < WRITING) {
      settle(ref);
    } else {
      lists.get(AccessBits.list(access)).moveToNewest(ref);
    }
  }

  /** It keeps the entry on disk, and gives it no claim to memory. */
  @Override
  public void usedElsewhere(int ref) {
    int access = layout.access(ref);
    layout.setAccess(ref, access | AccessBits.EVER_READ | AccessBits.READ_SINCE_WRITTEN);
    if (AccessBits.list(access) == COLD) {
      lists.get(COLD).moveToNewest(ref);
    }
  }

  @Override
  public void evicting(int ref, long hash) {
    unreadEvictions += (layout.access(ref) & AccessBits.EVER_READ) == 0 ? 1 : 0;
  }

  @Override
  public boolean isHot(int ref) {
    int access = layout.access(ref);
    return !layout.isTombstone(ref)
        && ((access & AccessBits.READ_SINCE_WRITTEN) != 0 || AccessBits.reads(access) > 0);
  }

  /** Here the order is that of the log, and a use only earns another turn of it. */
  @Override
  public void makeOldest(int ref, int usage) {
    if (Usage.uses(usage) > 0) {
      usedElsewhere(ref);
    }
  }

  @Override
  public List<LruList> lists() {
    return IntStream.of(HOT, WARM, SPARE, COLD, DELETED, WRITING, WRITING + 1, WRITING + 2)
        .mapToObj(lists::get)
        .toList();
  }

  @Override
  public void clear() {
    lists.forEach(LruList::clear);
    Arrays.fill(bytes, 0);
    entriesOnDisk = 0;
    liveBytes = 0;
  }

  /** Puts an entry that has its value, and owes the log nothing, where its reads say. */
  void settle(int ref) {
    int reads = AccessBits.reads(layout.access(ref));
    if (layout.isTombstone(ref)) {
      move(ref, DELETED);
    } else if (reads == AccessBits.OFTEN) {
      move(ref, HOT);
    } else {
      move(ref, reads == 0 && isSecondCopy.test(ref) ? SPARE : WARM);
    }
    while (bytes[HOT] > Math.max(0, arenaBytes - bytes[COLD]) * HOT_SHARE) {
      int cooling = oldestOf(HOT);
      layout.setAccess(cooling, AccessBits.withReads(layout.access(cooling), 1));
      move(cooling, WARM);
    }
  }

  void move(int ref, int list) {
    delist(ref);
    enlist(ref, list);
  }

  void setLocation(int ref, long location) {
    int change =
        (location == DiskStub.NOWHERE ? 0 : 1) - (layout.location(ref) == DiskStub.NOWHERE ? 0 : 1);
    liveBytes += change * layout.loggedBytes(ref);
    layout.setLocation(ref, location);
  }

  /** Makes the entry wait for the log again. */
  void rewrite(int ref) {
    setLocation(ref, DiskStub.NOWHERE);
    move(ref, fresh);
  }

  /** Makes all that is unwritten due. */
  void beginRound() {
    if (oldestOf(due) == NONE) {
      int emptied = due;
      due = fresh;
      fresh = emptied;
    }
    for (int ref = oldestOf(fresh); ref != NONE; ref = oldestOf(fresh)) {
      move(ref, due);
    }
  }

  int nextDue() {
    return oldestOf(due);
  }

  boolean awaitsLog(int ref) {
    return AccessBits.list(layout.access(ref)) > WRITING;
  }

  boolean hasBatch() {
    return bytes[due] + bytes[fresh] >= arenaBytes * UNWRITTEN_SHARE * BATCH_SHARE;
  }

  boolean hasRoom() {
    return unwrittenBytes() < arenaBytes * UNWRITTEN_SHARE;
  }

  long liveBytes() {
    return liveBytes;
  }

  TierStats stats(long promotions) {
    return new TierStats(
        entriesOnDisk, bytes[COLD], unwrittenBytes(), liveBytes, promotions, unreadEvictions);
  }

  /** The oldest entry of the first of these lists that has any. */
  int oldestOf(int... inOrder) {
    for (int list : inOrder) {
      if (lists.get(list).oldest() != NONE) {
        return lists.get(list).oldest();
      }
    }
    return NONE;
  }

  /** Only when the disk has failed, and writers no longer wait for it. */
  private boolean isFlooded() {
    return unwrittenBytes() > arenaBytes / 2;
  }

  private boolean hasTooManyTombstones() {
    return bytes[DELETED] > arenaBytes / MemoryEviction.TOMBSTONE_DIVISOR;
  }

  private long unwrittenBytes() {
    return bytes[due] + bytes[fresh] + bytes[WRITING];
  }

  private void enlist(int ref, int list) {
    layout.setAccess(ref, AccessBits.withList(layout.access(ref), list));
    lists.get(list).addNewest(ref);
    bytes[list] += layout.memoryBytes(ref);
  }

  private void delist(int ref) {
    int list = AccessBits.list(layout.access(ref));
    lists.get(list).remove(ref);
    bytes[list] -= layout.memoryBytes(ref);
  }
}
