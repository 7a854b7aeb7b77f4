package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;

/**
 * The frames that a connection has yet to send. They are written here, but for their large values,
 * which are only <i>inserted</i>: they go to the socket from the buffers that they are in.
 */
final class FrameOutput extends HeapBuffer {
  /** From this size on, the frames move to a direct buffer, so that the array stays in cache. */
  private static final int FULL_BYTES = 24 << 10;

  private static final int MAX_IDLE_CAPACITY = 128 << 10;

  private record Insert(int at, ByteBuf value) {}

  private final List<Insert> inserts = new ArrayList<>();
  private final Deque<ByteBuf> sealed = new ArrayDeque<>();

  /** Inserted or sealed. */
  private int bytesElsewhere;

  /** Takes over the reference. */
  void insert(int at, ByteBuf value) {
    inserts.add(new Insert(at, value));
    bytesElsewhere += value.readableBytes();
  }

  int bytesInsertedAfter(int index) {
    int bytes = 0;
    for (int i = inserts.size() - 1; i >= 0 && inserts.get(i).at() > index; i--) {
      bytes += inserts.get(i).value().readableBytes();
    }
    return bytes;
  }

  /** Takes back the frame that was begun at this index. */
  void dropFrom(int start) {
    bytesElsewhere -= bytesInsertedAfter(start);
    while (!inserts.isEmpty() && inserts.get(inserts.size() - 1).at() > start) {
      inserts.remove(inserts.size() - 1).value().release();
    }
    writerIndex(start);
  }

  int unsentBytes() {
    return bytesElsewhere + writerIndex();
  }

  /** To be called between frames. */
  void sealIfFull() {
    if (writerIndex() >= FULL_BYTES) {
      seal();
    }
  }

  /** Hands over all its buffers, in order. */
  void drainTo(Consumer<ByteBuf> socket) {
    seal();
    bytesElsewhere = 0;
    for (ByteBuf part = sealed.poll(); part != null; part = sealed.poll()) {
      socket.accept(part);
    }
  }

  /** Drops all that it holds. It allocates nothing, so it works when memory has run out. */
  void discard() {
    inserts.forEach(insert -> insert.value().release());
    inserts.clear();
    sealed.forEach(ByteBuf::release);
    sealed.clear();
    bytesElsewhere = 0;
    clear();
  }

  /** If its one allocation fails, nothing has changed. */
  private void seal() {
    int end = writerIndex();
    if (end == 0) {
      return;
    }
    ByteBuf frames = ByteBufAllocator.DEFAULT.ioBuffer(end).writeBytes(array(), 0, end);
    for (Insert insert : inserts) {
      sealed.add(frames.readRetainedSlice(insert.at() - frames.readerIndex()));
      sealed.add(insert.value());
    }
    if (frames.isReadable()) {
      // A slice has no spare room, which TLS would fill with the next buffer.
      sealed.add(inserts.isEmpty() ? frames : frames.slice());
    } else {
      frames.release();
    }
    inserts.clear();
    bytesElsewhere += end;
    clear();
    if (capacity() > MAX_IDLE_CAPACITY) {
      capacity(MAX_IDLE_CAPACITY);
    }
  }
}
