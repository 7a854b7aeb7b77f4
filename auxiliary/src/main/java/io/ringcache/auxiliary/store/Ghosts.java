package io.ringcache.auxiliary.store;

import java.nio.ByteBuffer;
import java.util.function.IntFunction;

/**
 * The keys that {@link S3Fifo} has lately evicted, about as many as it holds. Each is a fingerprint
 * and a time, in a slot that its hash picks. A newer ghost takes the slot, and a mistake either way
 * costs only a place in the wrong queue.
 */
final class Ghosts {
  /** A ghost lasts so many ticks, which pass as further ghosts are added. */
  private static final int LIFE_TICKS = 16;

  private static final int TICK_MASK = (1 << 16) - 1;

  private final PagedInts slots;
  private final int slotCount;

  /** Empty slots have a time of 0, which must be long past at the start. */
  private int tick = LIFE_TICKS;

  private int addedInTick;

  Ghosts(long bytes, IntFunction<ByteBuffer> allocator) {
    slotCount = (int) Math.max(1, bytes / Integer.BYTES);
    slots = new PagedInts(slotCount, allocator);
  }

  boolean has(long hash) {
    int ghost = slots.get(slotOf(hash));
    return (ghost & ~TICK_MASK) == fingerprintOf(hash) && ((tick - ghost) & TICK_MASK) < LIFE_TICKS;
  }

  void add(long hash, int heldEntries) {
    slots.set(slotOf(hash), fingerprintOf(hash) | tick);
    if (++addedInTick > heldEntries / LIFE_TICKS) {
      addedInTick = 0;
      tick = (tick + 1) & TICK_MASK;
    }
  }

  private int slotOf(long hash) {
    return (int) (((hash & 0xffffffffL) * slotCount) >>> Integer.SIZE);
  }

  private static int fingerprintOf(long hash) {
    return (int) (hash >>> Short.SIZE) & ~TICK_MASK;
  }
}
