package io.ringcache.auxiliary.store;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** An array of ints, all zero at first, whose pages take memory only once they are written. */
final class PagedInts {
  private static final int PAGE_INTS = 1 << 14;
  private static final byte[] ZEROS = new byte[PAGE_INTS * Integer.BYTES];

  private final IntFunction<ByteBuffer> allocator;
  private final int length;
  private final @Nullable ByteBuffer[] pages;

  PagedInts(int length, IntFunction<ByteBuffer> allocator) {
    this.allocator = allocator;
    this.length = length;
    pages = new ByteBuffer[(length + PAGE_INTS - 1) / PAGE_INTS];
  }

  int get(int index) {
    ByteBuffer page = pages[index / PAGE_INTS];
    return page == null ? 0 : page.getInt(index % PAGE_INTS * Integer.BYTES);
  }

  void set(int index, int value) {
    pageFor(index).putInt(index % PAGE_INTS * Integer.BYTES, value);
  }

  /** Allocates now what a later write at this index needs, so that the write cannot fail. */
  void reserve(int index) {
    pageFor(index);
  }

  void clear() {
    for (ByteBuffer page : pages) {
      if (page != null) {
        page.put(0, ZEROS, 0, page.capacity());
      }
    }
  }

  private ByteBuffer pageFor(int index) {
    int number = index / PAGE_INTS;
    ByteBuffer page = pages[number];
    if (page == null) {
      int ints = Math.min(PAGE_INTS, length - number * PAGE_INTS);
      page = allocator.apply(ints * Integer.BYTES).order(ByteOrder.nativeOrder());
      pages[number] = page;
    }
    return page;
  }
}
