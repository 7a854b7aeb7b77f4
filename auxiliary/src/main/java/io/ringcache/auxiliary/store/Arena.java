package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;
import static io.ringcache.auxiliary.store.ArenaPages.UNIT_BYTES;

import java.nio.ByteBuffer;

/**
 * Hands out blocks of any size from a fixed amount of memory. Pages are cut into extents, and free
 * neighbours merge. A block that fits no single extent is chained over several, so memory freed by
 * values of one size serves values of any other, and nothing is ever moved.
 *
 * <pre>
 * last or only extent   tag | payload
 * chained extent        tag | payload | next extent
 * free extent           tag | list links | ... | size
 * </pre>
 */
final class Arena {
  static final int TAG_BYTES = 4;

  static final int FREE = 1 << 30;
  static final int AFTER_FREE = 1 << 29;
  private static final int CHAINED = 1 << 28;
  private static final int LABEL_SHIFT = 18;
  private static final int UNITS_MASK = (1 << LABEL_SHIFT) - 1;

  /** A block's tag has room for a number below this, which belongs to its user. */
  static final int LABELS = CHAINED >> LABEL_SHIFT;

  private static final int LINK_BYTES = 4;

  /**
   * Chaining leaves this share of the memory free. If every small gap were used at once, free
   * extents would seldom lie side by side to merge, and a full arena would end up in tiny
   * fragments.
   */
  private static final int SLACK_DIVISOR = 32;

  final ArenaPages pages;
  final FreeLists free;

  private final int minUnits;

  /**
   * The first {@code contiguousBytes} of every block's payload are not split, and follow the tag.
   */
  Arena(ArenaPages pages, int contiguousBytes) {
    minUnits = (TAG_BYTES + contiguousBytes + LINK_BYTES + UNIT_BYTES - 1) / UNIT_BYTES;
    this.pages = pages;
    free = new FreeLists(pages);
  }

  /** The largest block that an empty arena is certain to give. */
  long maxPayloadBytes() {
    return chainableBytes(pages.maxBytes(), pages.maxCount(), pages.maxBytes());
  }

  long usedBytes() {
    return pages.allocatedBytes() - free.bytes();
  }

  /** Returns a block, or {@link ArenaPages#NONE} if something must be freed first. */
  int allocate(int payloadBytes) {
    while (findFit(payloadBytes) == NONE
        && chainableBytes(free.bytes(), free.extents(), pages.allocatedBytes()) < payloadBytes) {
      int page = pages.add();
      if (page == NONE) {
        return NONE;
      }
      markFree(page, pages.unitsToPageEnd(page));
    }
    int block = take(payloadBytes);
    int extent = block;
    for (int left = payloadBytes; left > payloadOf(extent); extent = nextInChain(extent)) {
      pages.putInt(extent, 0, tag(extent) | CHAINED);
      left -= payloadOf(extent);
      pages.putInt(extent, lastIntOf(extent), take(left));
    }
    return block;
  }

  void release(int block) {
    for (int extent = block; extent != NONE; ) {
      int next = nextInChain(extent);
      mergeAndFree(extent);
      extent = next;
    }
  }

  /** Frees every block. The pages stay, since only the collector could give them back. */
  void clear() {
    free.clear();
    for (int number = 1; number <= pages.count(); number++) {
      int page = pages.startOf(number);
      markFree(page, pages.unitsToPageEnd(page));
    }
  }

  void read(int block, int offset, ByteBuffer into, int at, int length) {
    if (isChained(tag(block))) {
      copy(block, offset, into, at, length, /* writing= */ false);
    } else {
      pages.getBytes(block, TAG_BYTES + offset, into, at, length);
    }
  }

  void write(int block, int offset, ByteBuffer from, int at, int length) {
    if (isChained(tag(block))) {
      copy(block, offset, from, at, length, /* writing= */ true);
    } else {
      pages.putBytes(block, TAG_BYTES + offset, from, at, length);
    }
  }

  /** Writes what remains of each part, in one walk along the chain. */
  void write(int block, int offset, ByteBuffer[] parts) {
    int extent = block;
    int skip = offset;
    for (ByteBuffer part : parts) {
      for (; skip > payloadOf(extent); extent = nextInChain(extent)) {
        skip -= payloadOf(extent);
      }
      write(extent, skip, part, part.position(), part.remaining());
      skip += part.remaining();
    }
  }

  static boolean isChained(int tag) {
    return (tag & CHAINED) != 0;
  }

  /** Loads the cache line at this distance from a block's start. The result means nothing. */
  int peek(int block, int distance) {
    if (block == NONE) {
      return 0;
    }
    // The page's end is the limit, as the block's own would have to be waited for.
    ByteBuffer page = pages.pageOf(block);
    return page.get(Math.min(pages.offsetOf(block) + distance, page.capacity() - 1));
  }

  int tag(int extent) {
    return pages.getInt(extent, 0);
  }

  int label(int block) {
    return (tag(block) >>> LABEL_SHIFT) & (LABELS - 1);
  }

  void setLabel(int block, int label) {
    pages.putInt(block, 0, tag(block) ^ ((label(block) ^ label) << LABEL_SHIFT));
  }

  int unitsOf(int extent) {
    return tag(extent) & UNITS_MASK;
  }

  int nextInChain(int extent) {
    return (tag(extent) & CHAINED) == 0 ? NONE : pages.getInt(extent, lastIntOf(extent));
  }

  private void copy(int block, int offset, ByteBuffer other, int at, int length, boolean writing) {
    int skip = offset;
    for (int extent = block, done = 0; done < length; extent = nextInChain(extent)) {
      int payload = payloadOf(extent);
      int step = Math.min(length - done, payload - skip);
      if (step > 0) {
        if (writing) {
          pages.putBytes(extent, TAG_BYTES + skip, other, at + done, step);
        } else {
          pages.getBytes(extent, TAG_BYTES + skip, other, at + done, step);
        }
        done += step;
      }
      skip = Math.max(0, skip - payload);
    }
  }

  private int findFit(int payloadBytes) {
    int units = unitsFor(payloadBytes);
    int sizeClass = FreeLists.classOf(units);
    if (sizeClass >= FreeLists.CLASSES) {
      return NONE;
    }
    int closest = free.head(sizeClass);
    return closest != NONE && unitsOf(closest) >= units ? closest : free.firstAbove(sizeClass);
  }

  /** Takes an extent that holds the payload, or else as much of it as any extent can. */
  private int take(int payloadBytes) {
    int fit = findFit(payloadBytes);
    int extent = fit != NONE ? fit : free.largest();
    int units = unitsOf(extent);
    int wanted = unitsFor(payloadBytes);
    free.remove(extent, units);
    if (units - wanted >= minUnits) {
      pages.putInt(extent, 0, wanted);
      markFree(extent + wanted, units - wanted);
    } else {
      pages.putInt(extent, 0, units);
      tellFollower(extent, 0);
    }
    return extent;
  }

  private void mergeAndFree(int extent) {
    int start = extent;
    int units = unitsOf(extent);
    int follower = followerOf(extent);
    if (follower != NONE && (tag(follower) & FREE) != 0) {
      free.remove(follower, unitsOf(follower));
      units += unitsOf(follower);
    }
    if ((tag(extent) & AFTER_FREE) != 0) {
      int unitsBefore = pages.getInt(extent, -Integer.BYTES);
      start -= unitsBefore;
      free.remove(start, unitsBefore);
      units += unitsBefore;
    }
    markFree(start, units);
  }

  private void markFree(int extent, int units) {
    pages.putInt(extent, 0, FREE | units);
    pages.putInt(extent, lastIntOf(extent), units);
    tellFollower(extent, AFTER_FREE);
    free.add(extent, units);
  }

  private void tellFollower(int extent, int afterFree) {
    int follower = followerOf(extent);
    if (follower != NONE) {
      pages.putInt(follower, 0, (tag(follower) & ~AFTER_FREE) | afterFree);
    }
  }

  private int followerOf(int extent) {
    int units = unitsOf(extent);
    return units < pages.unitsToPageEnd(extent) ? extent + units : NONE;
  }

  private int payloadOf(int extent) {
    return unitsOf(extent) * UNIT_BYTES
        - TAG_BYTES
        - ((tag(extent) & CHAINED) == 0 ? 0 : LINK_BYTES);
  }

  private int lastIntOf(int extent) {
    return unitsOf(extent) * UNIT_BYTES - Integer.BYTES;
  }

  private int unitsFor(int payloadBytes) {
    return Math.max(minUnits, (TAG_BYTES + payloadBytes + UNIT_BYTES - 1) / UNIT_BYTES);
  }

  private static long chainableBytes(long freeBytes, long freeExtents, long arenaBytes) {
    return freeBytes - freeExtents * (TAG_BYTES + LINK_BYTES) - arenaBytes / SLACK_DIVISOR;
  }
}
