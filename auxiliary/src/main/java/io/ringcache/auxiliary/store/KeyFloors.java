package io.ringcache.auxiliary.store;

/**
 * For any key, a bound on the versions that the shard was lately <i>given by a write</i> and has
 * since let go. The shard's floor is one such bound for all keys and all time. In a full cache it
 * soon passes the version of every hot key, and so cannot tell that a missing copy may come back.
 *
 * <p>A copy from a reader is as new as every acknowledged write. What can still outrank it is a
 * write that is under way: this shard has taken it and let it go, and the reader has yet to get it.
 * A master relies on a node's word for only {@link Reply.Written#TRUSTED_MILLIS}, so only writes of
 * that long ago matter.
 *
 * <p>Time passes in <i>generations</i> of at least that length, and the last two are kept. Each
 * knows the lowest version that was written in it; what is lower than both was not written lately,
 * and is let go without a trace. In a cache that takes longer than that to turn over, nothing is
 * recorded. The rest go into a sketch: two slots for each key, each with the highest version among
 * its keys. The lower of the two is never too low, and when it is too high a copy only stays
 * missing for longer.
 *
 * <p>While some node is away or catching up, older generations are merged into a third.
 */
final class KeyFloors {
  private static final long[] NO_SLOTS = {};

  private static final class Generation {
    long lowestWritten = Long.MAX_VALUE;
    long[] slots = NO_SLOTS;
  }

  private final int slotCount;
  private Generation newer = new Generation();
  private Generation older = new Generation();
  private Generation kept = new Generation();

  KeyFloors(int slotCount) {
    this.slotCount = slotCount;
  }

  void written(long version) {
    newer.lowestWritten = Math.min(newer.lowestWritten, version);
  }

  void letGo(long hash, long version) {
    if (version
        >= Math.min(newer.lowestWritten, Math.min(older.lowestWritten, kept.lowestWritten))) {
      raise(hash, version);
    }
  }

  /** Bounds this one key, however long ago the version was written. */
  void raise(long hash, long version) {
    if (newer.slots.length == 0) {
      newer.slots = new long[slotCount];
    }
    long[] slots = newer.slots;
    slots[firstSlot(hash)] = Math.max(slots[firstSlot(hash)], version);
    slots[secondSlot(hash)] = Math.max(slots[secondSlot(hash)], version);
  }

  /** By the last two generations. */
  long recent(long hash) {
    return Math.max(floorIn(newer, hash), floorIn(older, hash));
  }

  /** By all since one was last forgotten. */
  long ever(long hash) {
    return Math.max(recent(hash), floorIn(kept, hash));
  }

  void nextGeneration(boolean keepsAll) {
    Generation ended = older;
    older = newer;
    newer = new Generation();
    if (!keepsAll) {
      kept = new Generation();
      return;
    }
    kept.lowestWritten = Math.min(kept.lowestWritten, ended.lowestWritten);
    if (kept.slots.length == 0) {
      kept.slots = ended.slots;
    } else {
      for (int i = 0; i < ended.slots.length; i++) {
        kept.slots[i] = Math.max(kept.slots[i], ended.slots[i]);
      }
    }
  }

  private long floorIn(Generation generation, long hash) {
    long[] slots = generation.slots;
    return slots.length == 0 ? 0 : Math.min(slots[firstSlot(hash)], slots[secondSlot(hash)]);
  }

  private int firstSlot(long hash) {
    return Integer.remainderUnsigned((int) hash, slotCount);
  }

  private int secondSlot(long hash) {
    return Integer.remainderUnsigned((int) (hash >>> Integer.SIZE), slotCount);
  }
}
