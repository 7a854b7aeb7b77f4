package io.ringcache.common.entry;

import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * A part of some bytes. If they are {@linkplain Bytes#shared shared}, it lasts as long as they do.
 */
public record ByteRange(Bytes source, int from, int length) {
  public ByteRange {
    Objects.checkFromIndexSize(from, length, source.length());
  }

  public static ByteRange of(Bytes all) {
    return new ByteRange(all, 0, all.length());
  }

  /** What remains of a heap buffer. */
  public static ByteRange of(ByteBuffer heap) {
    return new ByteRange(
        Bytes.wrap(heap.array()), heap.arrayOffset() + heap.position(), heap.remaining());
  }

  /** The offsets count from its own start. */
  public ByteRange cut(int start, int end) {
    Objects.checkFromToIndex(start, end, length);
    return new ByteRange(source, from + start, end - start);
  }

  /** As {@link Bytes#views}. */
  public ByteBuffer[] views() {
    return source.views(from, length);
  }

  /** One view of it all, for which a shared source is copied. */
  public ByteBuffer onHeap() {
    return ByteBuffer.wrap(source.array(), from, length).slice();
  }

  public void copyTo(int start, byte[] into, int at, int count) {
    source.copyTo(from + start, into, at, count);
  }
}
