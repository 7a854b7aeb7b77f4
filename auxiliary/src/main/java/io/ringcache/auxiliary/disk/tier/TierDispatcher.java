package io.ringcache.auxiliary.disk.tier;

import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.auxiliary.disk.log.ValueReader;
import io.ringcache.auxiliary.replica.Replica;
import io.ringcache.auxiliary.replica.RequestProgress;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.LinkServer;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.loop.Loops;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers requests on a node with a disk tier. What memory can answer is answered at once, on the
 * link's loop. The rest waits in a queue, so it holds up nothing behind it on its connection; the
 * link's replies have ids, and masters rely on no order among requests that are under way.
 *
 * <p>No request straddles a change of view. A read is decided when it arrives, since the value of a
 * version never changes. All else has done nothing while it waits, and starts over.
 *
 * <p>A request that has waited too long is refused. So the node is never silent for long enough to
 * be taken for dead, and a master reads from another copy, or sends the write again.
 */
final class TierDispatcher implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(TierDispatcher.class);

  /** With one tick on top, well within the 1.5 s after which a master breaks a silent link. */
  static final long PATIENCE_MILLIS = 600;

  static final int READ_THREADS = 8;
  private static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(5);

  private final Replica replica;
  private final Store store;
  private final ValueReader values;
  private final Consumer<DiskStub> onDamage;
  private final LongSupplier nanoTime;
  private final Executor writeThread;
  private final ReadQueue reads = new ReadQueue();
  private final WriteQueue writes = new WriteQueue();
  private final ExecutorService readThreads =
      Executors.newFixedThreadPool(READ_THREADS, new DefaultThreadFactory("disk-read", true));
  private final AtomicBoolean releaseAsked = new AtomicBoolean();
  private final LongAdder heldWrites = new LongAdder();
  private final LongAdder refusals = new LongAdder();

  /** The write thread applies the writes that had to wait, and must call {@link #tick}. */
  TierDispatcher(
      Replica replica,
      Store store,
      ValueReader values,
      Consumer<DiskStub> onDamage,
      LongSupplier nanoTime,
      Executor writeThread) {
    this.replica = replica;
    this.store = store;
    this.values = values;
    this.onDamage = onDamage;
    this.nanoTime = nanoTime;
    this.writeThread = writeThread;
    for (int i = 0; i < READ_THREADS; i++) {
      readThreads.execute(this::readUntilClosed);
    }
  }

  /** Returns null if the answer will go to the caller later. */
  @Nullable Reply respond(long epoch, Request request, LinkServer.Caller caller, int id) {
    RequestProgress step =
        hasWaitingWrites() && Replica.writtenKey(request) != null
            ? new RequestProgress.NeedsRoom()
            : replica.attempt(epoch, request, null);
    if (step instanceof RequestProgress.Done done) {
      return done.reply();
    }
    long deadlineNanos = nanoTime.getAsLong() + PATIENCE_MILLIS * 1_000_000;
    proceed(new DiskRequest(epoch, request, caller, id, deadlineNanos, null), step);
    return null;
  }

  boolean hasWaitingWrites() {
    return writes.size() > 0;
  }

  /** Any thread may say so. */
  void roomMade() {
    if (writes.size() > 0 && !releaseAsked.getAndSet(true)) {
      writeThread.execute(this::releaseWrites);
    }
  }

  void tick() {
    reads.takeOverdue(nanoTime.getAsLong()).forEach(this::refuseRead);
    releaseWrites();
  }

  int waiting() {
    return reads.size() + writes.size();
  }

  long heldWrites() {
    return heldWrites.sum();
  }

  long refusals() {
    return refusals.sum();
  }

  @Override
  public void close() {
    reads.close();
    Loops.drain(readThreads, CLOSE_TIMEOUT);
  }

  private void proceed(DiskRequest pending, RequestProgress step) {
    if (step instanceof RequestProgress.Done done) {
      pending.answer(done.reply());
    } else if (step instanceof RequestProgress.NeedsValue needs) {
      if (!reads.add(pending, needs.stub())) {
        refuseRead(pending);
      }
    } else if (writes.add(pending)) {
      heldWrites.increment();
      // Room may have been made since the attempt, with nobody waiting to be told.
      roomMade();
    } else {
      refuse(pending);
    }
  }

  private void releaseWrites() {
    releaseAsked.set(false);
    for (DiskRequest pending = writes.peek(); pending != null; pending = writes.peek()) {
      RequestProgress step = attempt(pending);
      boolean stuck = step instanceof RequestProgress.NeedsRoom;
      if (stuck && !pending.isOverdueAt(nanoTime.getAsLong())) {
        return;
      }
      writes.removeFirst();
      if (stuck) {
        refuse(pending);
      } else {
        proceed(pending, step);
      }
    }
  }

  private RequestProgress attempt(DiskRequest pending) {
    try {
      return replica.attempt(pending.epoch(), pending.request(), pending.loaded());
    } catch (RuntimeException e) {
      log.error("A request that waited for the disk has failed", e);
      return new RequestProgress.Done(Reply.Failure.LOST);
    }
  }

  private void readUntilClosed() {
    try {
      for (ReadQueue.QueuedRead read = reads.take(); read != null; read = reads.take()) {
        serve(read);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void serve(ReadQueue.QueuedRead read) {
    Entry entry =
        read.pending.request() instanceof Request.Get
            ? values.readShared(read.stub)
            : values.read(read.stub);
    try {
      answer(read, entry);
    } finally {
      if (entry != null) {
        entry.value().release();
      }
    }
  }

  private void answer(ReadQueue.QueuedRead read, @Nullable Entry entry) {
    DiskRequest pending = read.pending;
    boolean damaged = entry == null && read.stub.equals(store.stubOf(read.stub.key()));
    if (damaged) {
      values.noteDamage(read.stub);
      onDamage.accept(read.stub);
    } else if (entry != null && pending.request() instanceof Request.Get get && get.countsAsUse()) {
      store.offer(entry);
    }
    boolean toAnswer = reads.takeToAnswer(read);
    if (toAnswer && entry != null && pending.request() instanceof Request.Get) {
      Reply reply = new Reply.Held(new Found(entry, entry.value().length()));
      entry.value().retain();
      Runnable release =
          () -> {
            entry.value().release();
            reads.release(read);
          };
      pending.caller().answer(pending.id(), reply, release);
      return;
    }
    reads.release(read);
    if (toAnswer && damaged) {
      pending.answer(withoutValue(pending.request()));
    } else if (toAnswer) {
      DiskRequest next = entry == null ? pending : pending.with(entry);
      proceed(next, attempt(next));
    }
  }

  /** As with an evicted entry, the master turns to another copy. A lift waits for the repair. */
  private static Reply withoutValue(Request request) {
    if (request instanceof Request.Replay replay) {
      return new Reply.Written(Reply.Verdict.NEEDS_ENTRY, replay.baseVersion(), false);
    }
    return request instanceof Request.Get ? new Reply.Absent() : Reply.Failure.NOT_SENT;
  }

  /**
   * A replay that is sent again would wait for the same disk, and the whole entry needs no read.
   */
  private void refuseRead(DiskRequest pending) {
    refusals.increment();
    Request request = pending.request();
    pending.answer(
        request instanceof Request.Replay ? withoutValue(request) : Reply.Failure.NOT_SENT);
  }

  /** Says that nothing was done. A master then asks another copy, or this one again. */
  private void refuse(DiskRequest pending) {
    refusals.increment();
    pending.answer(Reply.Failure.NOT_SENT);
  }
}
