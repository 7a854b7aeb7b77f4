package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Gatherer;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Cuts what a connection has received into frames. Small ones are copied, many at a time, into a
 * window on the heap. A large one stays in the buffers that it arrived in.
 */
final class FrameInput {
  private final Deque<ByteBuf> received = new ArrayDeque<>();
  private final ByteBuf window = new HeapBuffer();
  private @Nullable Gatherer gatherer;
  private @Nullable ByteBuf large;
  private long footprintBytes;

  /** Takes over the reference. */
  void add(ByteBuf more) {
    received.add(more);
  }

  /**
   * A buffer that starts with a whole frame, or null if none has arrived. The caller reads whole
   * frames from it, and may use it until the next call. If it has no array, it is one large frame.
   */
  @Nullable ByteBuf next(int maxFrameBytes) {
    if (large != null) {
      if (large.isReadable()) {
        return large;
      }
      large.release();
      large = null;
    }
    while (gatherer == null) {
      if (Frames.hasFrame(window, maxFrameBytes)) {
        return window;
      }
      ByteBuf more = firstReceived();
      if (more == null) {
        return null;
      }
      ByteBuf start = window.isReadable() ? window : more;
      int frameBytes = Frames.frameBytes(start, maxFrameBytes);
      if (frameBytes > Bytes.LARGE) {
        gatherer = new Gatherer(frameBytes);
        gatherer.takeFrom(window);
      } else {
        window.discardReadBytes().writeBytes(more, Math.min(more.readableBytes(), Bytes.LARGE));
      }
    }
    return gather(gatherer);
  }

  /** The memory that a reference to the last large frame keeps from being freed. */
  long footprintBytes() {
    return footprintBytes;
  }

  /** Drops all that it holds. */
  void release() {
    received.forEach(ByteBuf::release);
    received.clear();
    window.clear();
    if (gatherer != null) {
      gatherer.release();
      gatherer = null;
    }
    if (large != null) {
      large.release();
      large = null;
    }
  }

  private @Nullable ByteBuf gather(Gatherer frame) {
    for (ByteBuf more = firstReceived(); more != null; more = firstReceived()) {
      if (frame.takeFrom(more)) {
        gatherer = null;
        footprintBytes = frame.footprintBytes();
        large = frame.finish();
        return large;
      }
    }
    return null;
  }

  private @Nullable ByteBuf firstReceived() {
    while (!received.isEmpty() && !received.element().isReadable()) {
      received.remove().release();
    }
    return received.peek();
  }
}
