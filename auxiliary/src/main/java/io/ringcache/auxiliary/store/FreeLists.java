package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import java.util.Arrays;
import java.util.BitSet;

/**
 * An arena's free extents, in one doubly linked list per size class. Small sizes have a class each;
 * larger ones share eight classes per power of two. The links lie in the free memory itself.
 */
final class FreeLists {
  private static final int NEXT_AT = 4;
  private static final int PREVIOUS_AT = 8;
  private static final int EXACT_BITS = 6;
  private static final int STEP_BITS = 3;
  static final int CLASSES = classOf(ArenaPages.MAX_PAGE_BYTES / ArenaPages.UNIT_BYTES) + 1;

  private final ArenaPages pages;
  private final int[] heads = new int[CLASSES];
  private final BitSet occupied = new BitSet(CLASSES);
  private long extents;
  private long bytes;

  FreeLists(ArenaPages pages) {
    this.pages = pages;
  }

  static int classOf(int units) {
    int power = 31 - Integer.numberOfLeadingZeros(units);
    if (power < EXACT_BITS) {
      return units;
    }
    int step = (units >>> (power - STEP_BITS)) - (1 << STEP_BITS);
    return (1 << EXACT_BITS) + ((power - EXACT_BITS) << STEP_BITS) + step;
  }

  void add(int extent, int units) {
    int sizeClass = classOf(units);
    int head = heads[sizeClass];
    pages.putInt(extent, NEXT_AT, head);
    pages.putInt(extent, PREVIOUS_AT, NONE);
    if (head != NONE) {
      pages.putInt(head, PREVIOUS_AT, extent);
    }
    heads[sizeClass] = extent;
    occupied.set(sizeClass);
    extents++;
    bytes += (long) units * ArenaPages.UNIT_BYTES;
  }

  void remove(int extent, int units) {
    int next = next(extent);
    int previous = previous(extent);
    if (next != NONE) {
      pages.putInt(next, PREVIOUS_AT, previous);
    }
    if (previous != NONE) {
      pages.putInt(previous, NEXT_AT, next);
    } else {
      int sizeClass = classOf(units);
      heads[sizeClass] = next;
      occupied.set(sizeClass, next != NONE);
    }
    extents--;
    bytes -= (long) units * ArenaPages.UNIT_BYTES;
  }

  int head(int sizeClass) {
    return heads[sizeClass];
  }

  /** An extent of the smallest occupied class above the given one, if there is any. */
  int firstAbove(int sizeClass) {
    int above = occupied.nextSetBit(sizeClass + 1);
    return above < 0 ? NONE : heads[above];
  }

  /** An extent of the largest occupied class, of which there must be one. */
  int largest() {
    return heads[occupied.length() - 1];
  }

  int next(int extent) {
    return pages.getInt(extent, NEXT_AT);
  }

  int previous(int extent) {
    return pages.getInt(extent, PREVIOUS_AT);
  }

  long extents() {
    return extents;
  }

  long bytes() {
    return bytes;
  }

  void clear() {
    Arrays.fill(heads, NONE);
    occupied.clear();
    extents = 0;
    bytes = 0;
  }
}
