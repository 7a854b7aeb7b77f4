package io.ringcache.master.wire;

import io.netty.channel.EventLoop;
import io.ringcache.master.admission.Budget;
import io.ringcache.master.coordinator.CacheException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The commands in flight on one connection. They run side by side, as far as {@link KeyOrder}
 * allows, and are answered in the order they came. Only the connection's loop may call it, except
 * where a method says otherwise.
 *
 * <p>The size of a value is not known before it is read. Each command has room for one the size of
 * those that the connection has lately read. A larger one is fetched only when its command is first
 * in line and the client has taken all earlier replies. So a client that takes no replies holds one
 * window and one large reply, however much it asks for.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Both outcomes of a command go to its slot.
final class Pipeline {
  static final int MAX_COMMANDS = 128;
  static final int WINDOW_BYTES = 1 << 20;

  private static final Logger log = LoggerFactory.getLogger(Pipeline.class);
  private static final int MIN_VALUE_LIMIT = 1 << 10;
  private static final int MAX_VALUE_LIMIT = 256 << 10;

  private final Service service;
  private final EventLoop loop;
  private final Runnable onProgress;
  private final Deque<Slot> slots = new ArrayDeque<>();
  private final Deque<Slot> ready = new ArrayDeque<>();
  private final KeyOrder order = new KeyOrder(ready::add);
  private final Budget.Claim largeClaim;
  private boolean largeClaimInUse;
  private @Nullable Slot borrower;
  private long costBytes;
  private long answeredStartNanos;
  private volatile int valueLimit = MIN_VALUE_LIMIT;

  Pipeline(Service service, EventLoop loop, Runnable onProgress) {
    this.service = service;
    this.loop = loop;
    this.onProgress = onProgress;
    this.largeClaim = service.backend().budget().open(loop);
  }

  static boolean fitsWindow(int keyCount, int valueLimit) {
    return (long) keyCount * valueLimit <= WINDOW_BYTES;
  }

  Slot slotFor(Command command, long requestBytes) {
    return new Slot(command, requestBytes, valueLimit);
  }

  boolean isEmpty() {
    return slots.isEmpty();
  }

  long costBytes() {
    return costBytes;
  }

  boolean isInTheWay() {
    return largeClaim.isInTheWay();
  }

  boolean hasRoomFor(Slot slot) {
    return slots.isEmpty()
        || (slots.size() < MAX_COMMANDS
            && costBytes + slot.costBytes <= WINDOW_BYTES
            && slot.command.access() != Command.Access.KEYSPACE
            && slots.getFirst().command.access() != Command.Access.KEYSPACE);
  }

  void add(Slot slot, long nowNanos) {
    slot.startNanos = nowNanos;
    slots.add(slot);
    costBytes += slot.costBytes;
    order.enter(slot);
  }

  /** Starts every command that nothing is in the way of. */
  void start() {
    for (Slot slot = ready.poll(); slot != null; slot = ready.poll()) {
      run(slot);
    }
  }

  /** Writes the replies whose turn has come, while there is room. Returns whether there was any. */
  boolean answer(Output out, long nowNanos) {
    int before = slots.size();
    for (Slot slot = slots.peek(); slot != null && slot.reply != null; slot = slots.peek()) {
      if (out.isFull()) {
        break;
      }
      slots.remove();
      answeredStartNanos = slot.startNanos;
      costBytes -= slot.costBytes;
      borrower = null;
      if (slot.command.manner() != Command.Manner.UNANSWERED) {
        slot.reply.writeTo(out);
      }
      service.metrics().countCommand(slot.command.name(), slot.failed, nowNanos - slot.startNanos);
    }
    return slots.size() < before;
  }

  /** Whether the next reply is owed for a command that was admitted with the one before it. */
  boolean isAmidBatch() {
    Slot first = slots.peek();
    return first != null
        && first.startNanos == answeredStartNanos
        && first.reply == null
        && first.wantsRoom == null;
  }

  /** To be called when every reply has been sent: the room for large values can pass on. */
  void passLargeClaim(boolean clientIsGone) {
    if (largeClaimInUse && borrower == null) {
      largeClaimInUse = false;
      largeClaim.close();
    }
    Slot first = slots.peek();
    if (first != null && first.wantsRoom != null) {
      CompletableFuture<Budget.Claim> wanted = first.wantsRoom;
      first.wantsRoom = null;
      if (clientIsGone) {
        wanted.completeExceptionally(new Refusal("the client has gone"));
      } else {
        borrower = first;
        largeClaimInUse = true;
        wanted.complete(largeClaim);
      }
    }
  }

  /** Gives a claim that lasts until the command's reply is sent. Any thread may call. */
  CompletableFuture<Budget.Claim> whenFirst(Slot slot) {
    CompletableFuture<Budget.Claim> room = new CompletableFuture<>();
    loop.execute(
        () -> {
          slot.wantsRoom = room;
          onProgress.run();
        });
    return room;
  }

  /**
   * Lets later commands expect values of this size. Any thread may call; a lost call is no harm.
   */
  void sawValue(int bytes) {
    int limit = valueLimit;
    if (bytes > limit || limit > MIN_VALUE_LIMIT) {
      int wanted = Math.max(bytes + bytes / 4, limit - limit / 16);
      valueLimit = Math.max(MIN_VALUE_LIMIT, Math.min(MAX_VALUE_LIMIT, wanted));
    }
  }

  /** Words any failure for the client. One that is no fault of theirs or the cluster's is a bug. */
  Reply errorFor(Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    if (cause instanceof Refusal || cause instanceof CacheException) {
      return service.protocol().error((RuntimeException) cause);
    }
    log.error("A command failed", cause);
    String message =
        "an internal error, so the command may or may not have been applied; the master's log has more";
    return service
        .protocol()
        .error(new CacheException(CacheException.Kind.OUTCOME_UNKNOWN, message));
  }

  private void run(Slot slot) {
    CompletableFuture<? extends Reply> result;
    slot.started = true;
    try {
      result = slot.action().run(new Call(service, this, slot));
    } catch (RuntimeException failure) {
      finish(slot, null, failure);
      return;
    }
    result.whenComplete(
        (reply, failure) -> {
          if (loop.inEventLoop()) {
            finish(slot, reply, failure);
          } else {
            loop.execute(() -> finish(slot, reply, failure));
          }
        });
  }

  private void finish(Slot slot, @Nullable Reply reply, @Nullable Throwable failure) {
    slot.failed = failure != null;
    slot.reply = failure == null ? reply : errorFor(failure);
    for (int i = 0; i < slot.absorbed.size(); i++) {
      Slot absorbed = slot.absorbed.get(i);
      absorbed.failed = slot.failed;
      absorbed.reply = slot.reply;
    }
    order.leave(slot);
    if (slot == slots.peek() || !ready.isEmpty()) {
      onProgress.run();
    }
  }
}
