package io.ringcache.auxiliary.disk.tier;

import io.ringcache.auxiliary.store.DiskStub;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The reads that wait for a thread, or are under way. It bounds how many wait, and the bytes from
 * the start of a read until its reply has left the heap. Any thread may call it.
 */
final class ReadQueue {
  static final int MAX_WAITING = 4096;
  static final int MAX_BYTES = 8 << 20;

  /** Nothing says when a caller takes replies again, so its reads are looked at this often. */
  private static final int RECHECK_MILLIS = 1;

  /** One read. Two of the same value are still two, so it is no record. */
  static final class QueuedRead {
    final DiskRequest pending;
    final DiskStub stub;

    QueuedRead(DiskRequest pending, DiskStub stub) {
      this.pending = pending;
      this.stub = stub;
    }

    int bytes() {
      return stub.head().valueBytes();
    }
  }

  private final Deque<QueuedRead> waiting = new ArrayDeque<>();
  private final List<QueuedRead> unanswered = new ArrayList<>();
  private long bytes;
  private boolean closed;

  /** Returns false if there is no room. */
  synchronized boolean add(DiskRequest pending, DiskStub stub) {
    if (waiting.size() >= MAX_WAITING) {
      return false;
    }
    waiting.add(new QueuedRead(pending, stub));
    notify();
    return true;
  }

  /** Waits for a read that may start; null once it is closed. Its bytes must be released. */
  synchronized @Nullable QueuedRead take() throws InterruptedException {
    while (!closed) {
      QueuedRead next =
          waiting.stream()
              .filter(it -> it.pending.caller().takesReplies())
              .findFirst()
              .orElse(null);
      if (next != null && (bytes == 0 || bytes + next.bytes() <= MAX_BYTES)) {
        waiting.remove(next);
        unanswered.add(next);
        bytes += next.bytes();
        if (!waiting.isEmpty()) {
          notify();
        }
        return next;
      }
      wait(next == null && !waiting.isEmpty() ? RECHECK_MILLIS : 0);
    }
    return null;
  }

  /** Whether the calling thread is still to answer the read: it is not if that was refused. */
  synchronized boolean takeToAnswer(QueuedRead read) {
    return unanswered.remove(read);
  }

  synchronized void release(QueuedRead read) {
    bytes -= read.bytes();
    if (!waiting.isEmpty()) {
      notify();
    }
  }

  /** Takes the requests that have waited too long, for a thread or for the disk. */
  synchronized List<DiskRequest> takeOverdue(long nowNanos) {
    List<DiskRequest> overdue = new ArrayList<>();
    Predicate<QueuedRead> take =
        read -> read.pending.isOverdueAt(nowNanos) && overdue.add(read.pending);
    waiting.removeIf(take);
    unanswered.removeIf(take);
    return overdue;
  }

  synchronized int size() {
    return waiting.size() + unanswered.size();
  }

  synchronized void close() {
    closed = true;
    notifyAll();
  }
}
