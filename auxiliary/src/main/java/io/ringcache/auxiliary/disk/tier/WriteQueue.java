package io.ringcache.auxiliary.disk.tier;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The writes that wait for the disk, in order of arrival. Any thread may add; one takes. */
final class WriteQueue {
  static final int MAX_BYTES = 16 << 20;

  private final Deque<DiskRequest> waiting = new ArrayDeque<>();
  private long bytes;
  private volatile int size;

  /** Returns false if there is no room. */
  synchronized boolean add(DiskRequest pending) {
    if (bytes >= MAX_BYTES) {
      return false;
    }
    waiting.add(pending);
    bytes += pending.bytes();
    size = waiting.size();
    return true;
  }

  synchronized @Nullable DiskRequest peek() {
    return waiting.peek();
  }

  synchronized void removeFirst() {
    bytes -= waiting.remove().bytes();
    size = waiting.size();
  }

  int size() {
    return size;
  }
}
