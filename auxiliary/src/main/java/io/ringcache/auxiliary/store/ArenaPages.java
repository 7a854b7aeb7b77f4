package io.ringcache.auxiliary.store;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.IntFunction;

/**
 * The memory of an arena, allocated a page at a time. A reference is a page number and an offset in
 * 8-byte units, packed into an int. Page numbers start at 1, which leaves 0 to mean {@link #NONE}.
 */
final class ArenaPages {
  static final int NONE = 0;
  static final int UNIT_BYTES = 8;
  static final int MAX_PAGE_BYTES = 1 << 20;

  /** What positive references can address. */
  static final long MAX_BYTES = (1L << 31) * UNIT_BYTES - 2 * MAX_PAGE_BYTES;

  private static final int MIN_PAGE_BYTES = 1024;

  /** The last page may be short, but is a multiple of this and so holds at least one extent. */
  private static final int GRAIN_BYTES = 64;

  private final IntFunction<ByteBuffer> allocator;
  private final long maxBytes;
  private final int pageBytes;
  private final int pageShift;
  private final ByteBuffer[] pages;
  private int count;
  private long allocatedBytes;

  ArenaPages(long limitBytes, IntFunction<ByteBuffer> allocator) {
    this.allocator = allocator;
    maxBytes = limitBytes - limitBytes % GRAIN_BYTES;
    long scaled = Long.highestOneBit(maxBytes / 16);
    int spanBytes = (int) Math.max(MIN_PAGE_BYTES, Math.min(MAX_PAGE_BYTES, scaled));
    // With the C library's header, a whole mebibyte would take one page more from the system.
    pageBytes = spanBytes == MAX_PAGE_BYTES ? spanBytes - GRAIN_BYTES : spanBytes;
    pageShift = Integer.numberOfTrailingZeros(spanBytes / UNIT_BYTES);
    pages = new ByteBuffer[1 + (int) ((maxBytes + pageBytes - 1) / pageBytes)];
  }

  /** Returns the start of a new page, or {@link #NONE} at the limit. */
  int add() {
    int bytes = (int) Math.min(pageBytes, maxBytes - allocatedBytes);
    if (bytes == 0) {
      return NONE;
    }
    pages[count + 1] = allocator.apply(bytes).order(ByteOrder.nativeOrder());
    allocatedBytes += bytes;
    return startOf(++count);
  }

  int count() {
    return count;
  }

  int maxCount() {
    return pages.length - 1;
  }

  long allocatedBytes() {
    return allocatedBytes;
  }

  long maxBytes() {
    return maxBytes;
  }

  int startOf(int pageNumber) {
    return pageNumber << pageShift;
  }

  int unitsToPageEnd(int ref) {
    return (pageOf(ref).capacity() - offsetOf(ref)) / UNIT_BYTES;
  }

  int getInt(int ref, int at) {
    return pageOf(ref).getInt(offsetOf(ref) + at);
  }

  void putInt(int ref, int at, int value) {
    pageOf(ref).putInt(offsetOf(ref) + at, value);
  }

  long getLong(int ref, int at) {
    return pageOf(ref).getLong(offsetOf(ref) + at);
  }

  void putLong(int ref, int at, long value) {
    pageOf(ref).putLong(offsetOf(ref) + at, value);
  }

  void getBytes(int ref, int at, ByteBuffer into, int intoAt, int length) {
    into.put(intoAt, pageOf(ref), offsetOf(ref) + at, length);
  }

  void putBytes(int ref, int at, ByteBuffer from, int fromAt, int length) {
    pageOf(ref).put(offsetOf(ref) + at, from, fromAt, length);
  }

  /** For several accesses to one block, which then find their page only once. */
  ByteBuffer pageOf(int ref) {
    return pages[ref >>> pageShift];
  }

  int offsetOf(int ref) {
    return (ref & ((1 << pageShift) - 1)) * UNIT_BYTES;
  }
}
