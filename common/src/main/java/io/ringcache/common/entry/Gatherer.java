package io.ringcache.common.entry;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Collects a known number of bytes from the reads of a socket, as references to the buffers that
 * they arrived in. A piece is copied only if it would hold on to a far larger buffer, as when a
 * sender trickles. It must end in {@link #finish} or {@link #release}.
 */
public final class Gatherer {
  private static final int MIN_PART_BYTES = 4 << 10;
  private static final int MAX_FOOTPRINT_PER_BYTE = 8;

  private final List<ByteBuf> parts = new ArrayList<>(2);

  /** The last part, if it was allocated here and so may be written to. */
  private @Nullable ByteBuf own;

  private int missingBytes;
  private long footprintBytes;

  public Gatherer(int bytes) {
    missingBytes = bytes;
  }

  /**
   * Takes what it lacks, and returns whether it has all. The bytes that it takes must stay as they
   * are while the input has more than one reference.
   */
  public boolean takeFrom(ByteBuf in) {
    int bytes = Math.min(missingBytes, in.readableBytes());
    if (in.isDirect()
        && bytes >= Math.max(MIN_PART_BYTES, in.capacity() / MAX_FOOTPRINT_PER_BYTE)) {
      own = null;
      footprintBytes += in.capacity();
      parts.add(in.readRetainedSlice(bytes));
    } else if (bytes > 0) {
      roomFor(bytes).writeBytes(in, bytes);
    }
    missingBytes -= bytes;
    return missingBytes == 0;
  }

  /** The memory that its parts keep from being freed. */
  public long footprintBytes() {
    return footprintBytes;
  }

  /** The caller owns the result. */
  public ByteBuf finish() {
    return parts.size() == 1
        ? parts.get(0)
        : Unpooled.wrappedBuffer(parts.size(), parts.toArray(ByteBuf[]::new));
  }

  public void release() {
    parts.forEach(ByteBuf::release);
    parts.clear();
  }

  private ByteBuf roomFor(int bytes) {
    if (own == null || own.writableBytes() < bytes) {
      own =
          ByteBufAllocator.DEFAULT.ioBuffer(
              Math.max(bytes, Math.min(missingBytes, MIN_PART_BYTES)));
      footprintBytes += own.capacity();
      parts.add(own);
    }
    return own;
  }
}
