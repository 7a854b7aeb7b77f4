package io.ringcache.master.protocol.tcp;

import io.netty.channel.EventLoop;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.LongPredicate;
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
 * window and one large value, or one part of a large reply, however much it asks for.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Both outcomes of a command are recorded in it.
final class Pipeline {
  static final int MAX_COMMANDS = 128;
  static final int WINDOW_BYTES = 1 << 20;

  private static final Logger log = LoggerFactory.getLogger(Pipeline.class);
  private static final int MIN_VALUE_LIMIT = 1 << 10;
  private static final int MAX_VALUE_LIMIT = 256 << 10;

  /** A get of one key may expect this much, if the budget has it to spare. */
  private static final int MAX_GET_LIMIT = WINDOW_BYTES + (WINDOW_BYTES >> 4);

  private final ServerContext server;
  private final EventLoop loop;
  private final Runnable onProgress;
  private final LongPredicate hasRoomForMore;
  private final Deque<PendingCommand> commands = new ArrayDeque<>();
  private final Deque<PendingCommand> ready = new ArrayDeque<>();
  private final KeyOrder order = new KeyOrder(ready::add);
  private final MemoryBudget.Claim largeClaim;
  private boolean largeClaimInUse;
  private @Nullable PendingCommand borrower;
  private long costBytes;
  private long answeredStartNanos;
  private volatile int valueLimit = MIN_VALUE_LIMIT;

  /** {@code hasRoomForMore} claims so many more bytes for the connection, if that takes no wait. */
  Pipeline(
      ServerContext server, EventLoop loop, Runnable onProgress, LongPredicate hasRoomForMore) {
    this.hasRoomForMore = hasRoomForMore;
    this.server = server;
    this.loop = loop;
    this.onProgress = onProgress;
    this.largeClaim = server.backend().budget().open(loop);
  }

  PendingCommand prepare(Command command, long requestBytes) {
    int limit = valueLimit;
    if (limit > MAX_VALUE_LIMIT
        && !(command.action() instanceof Command.Get && hasRoomForMore.test(limit))) {
      limit = MAX_VALUE_LIMIT;
    }
    if (command.keys().size() > 1 && command.access() == Command.Access.READ) {
      limit = Math.min(limit, WINDOW_BYTES / command.keys().size());
    }
    return new PendingCommand(command, requestBytes, limit);
  }

  /** Makes a value that a read was lent last until its reply is written. Any thread may call. */
  void keep(PendingCommand pending, Bytes value) {
    if (!value.isShared()) {
      return;
    }
    if (loop.inEventLoop() && hasRoomForMore.test(value.footprintBytes())) {
      pending.keep(value);
      pending.costBytes += value.footprintBytes();
      costBytes += value.footprintBytes();
    } else {
      value.array();
    }
  }

  boolean isEmpty() {
    return commands.isEmpty();
  }

  long costBytes() {
    return costBytes;
  }

  /** The pooled memory that the claim for large values accounts for. */
  long largeFootprintBytes() {
    return largeClaimInUse ? largeClaim.footprintBytes() : 0;
  }

  boolean isInTheWay() {
    return largeClaim.isInTheWay();
  }

  boolean hasRoomFor(PendingCommand pending) {
    return commands.isEmpty()
        || (commands.size() < MAX_COMMANDS
            && costBytes + pending.costBytes <= WINDOW_BYTES
            && pending.command.access() != Command.Access.KEYSPACE
            && commands.getFirst().command.access() != Command.Access.KEYSPACE);
  }

  void add(PendingCommand pending, long nowNanos) {
    pending.startNanos = nowNanos;
    order.enter(pending, commands);
    commands.add(pending);
    costBytes += pending.costBytes;
  }

  /** Starts every command that nothing is in the way of. */
  void start() {
    while (!ready.isEmpty()) {
      CommandBatch.Gets gets = null;
      CommandBatch.Sets sets = null;
      for (PendingCommand pending = ready.poll(); pending != null; pending = ready.poll()) {
        pending.started = true;
        Command.Action action = pending.action();
        if (action instanceof Command.Get get) {
          gets = gets != null ? gets : new CommandBatch.Gets(server, this);
          gets.add(pending, get);
        } else if (action instanceof Command.Put put) {
          sets = sets != null ? sets : new CommandBatch.Sets(server, this);
          sets.add(pending, put);
        } else {
          runAlone(pending);
        }
      }
      if (gets != null) {
        gets.send();
      }
      if (sets != null) {
        sets.send();
      }
    }
  }

  /** Writes the replies whose turn has come, while there is room. Returns whether there was any. */
  boolean answer(ConnectionOutput out, long nowNanos) {
    if (commands.isEmpty()) {
      return false;
    }
    int before = commands.size();
    try {
      writeReplies(out, nowNanos);
    } finally {
      out.endReplies();
    }
    return commands.size() < before;
  }

  private void writeReplies(ConnectionOutput out, long nowNanos) {
    // Commands of one name that started together are counted together.
    PendingCommand uncounted = null;
    int alike = 0;
    for (PendingCommand pending = commands.peek();
        pending != null && pending.reply != null;
        pending = commands.peek()) {
      if (out.isFull()) {
        break;
      }
      commands.remove();
      answeredStartNanos = pending.startNanos;
      costBytes -= pending.costBytes;
      borrower = null;
      try {
        if (pending.command.manner() != Command.Manner.UNANSWERED) {
          pending.reply.writeTo(out);
        }
      } finally {
        pending.release();
      }
      if (uncounted != null && !pending.countsLike(uncounted)) {
        count(uncounted, alike, nowNanos);
        alike = 0;
      }
      uncounted = pending;
      alike++;
    }
    if (uncounted != null) {
      count(uncounted, alike, nowNanos);
    }
    PendingCommand first = commands.peek();
    if (first != null && first.partOfReply != null) {
      first.partOfReply.writeTo(out);
      first.partOfReply = null;
      first.replyHasBegun = true;
    }
  }

  private void count(PendingCommand pending, int times, long nowNanos) {
    server
        .metrics()
        .countCommands(
            pending.command.name(), times, pending.failed, nowNanos - pending.startNanos);
  }

  /** Whether the next reply is owed for a command that was admitted with the one before it. */
  boolean isAmidBatch() {
    PendingCommand first = commands.peek();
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
    PendingCommand first = commands.peek();
    if (first != null && first.wantsRoom != null) {
      CompletableFuture<MemoryBudget.Claim> wanted = first.wantsRoom;
      first.wantsRoom = null;
      if (clientIsGone) {
        wanted.completeExceptionally(new BadCommandException("the client has gone"));
      } else {
        // The part before, if there was one, has been sent.
        largeClaim.releaseValues();
        borrower = first;
        largeClaimInUse = true;
        wanted.complete(largeClaim);
      }
    }
  }

  /**
   * Gives a claim that lasts until the command's reply is sent, and holds values until then or
   * until the next call. Any thread may call.
   *
   * @param part of the reply, to be sent first, by a command that has had the claim before
   */
  CompletableFuture<MemoryBudget.Claim> whenFirst(
      PendingCommand pending, @Nullable CommandReply part) {
    CompletableFuture<MemoryBudget.Claim> room = new CompletableFuture<>();
    loop.execute(
        () -> {
          pending.wantsRoom = room;
          pending.partOfReply = part;
          onProgress.run();
        });
    return room;
  }

  /** Any thread may count what a read has found. */
  void count(Optional<Found> found) {
    server.metrics().countLookups(1, found.isPresent() ? 1 : 0);
    if (found.isPresent()) {
      sawValue(found.get().valueBytes());
    }
  }

  void count(List<Optional<Found>> results) {
    int hits = 0;
    int largestBytes = 0;
    for (Optional<Found> found : results) {
      if (found.isPresent()) {
        hits++;
        largestBytes = Math.max(largestBytes, found.get().valueBytes());
      }
    }
    server.metrics().countLookups(results.size(), hits);
    sawValue(largestBytes);
  }

  /**
   * Lets later commands expect values of this size. Any thread may call; a lost call is no harm.
   */
  void sawValue(int bytes) {
    int limit = valueLimit;
    if (bytes > limit || limit > MIN_VALUE_LIMIT) {
      int wanted = Math.max(bytes + bytes / 4, limit - limit / 16);
      valueLimit = Math.max(MIN_VALUE_LIMIT, Math.min(MAX_GET_LIMIT, wanted));
    }
  }

  /** Words any failure for the client. One that is no fault of theirs or the cluster's is a bug. */
  CommandReply errorFor(Throwable failure) {
    Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
    if (cause instanceof BadCommandException || cause instanceof CacheException) {
      return server.protocol().error((RuntimeException) cause);
    }
    log.error("A command failed", cause);
    String message =
        "an internal error, so the command may or may not have been applied; the master's log has more";
    return server
        .protocol()
        .error(new CacheException(CacheException.Kind.OUTCOME_UNKNOWN, message));
  }

  /** Any thread may call. */
  void runAlone(PendingCommand pending) {
    try {
      finishWhenDone(pending, pending.action().run(new CommandContext(server, this, pending)));
    } catch (RuntimeException failure) {
      finish(pending, null, failure);
    }
  }

  void finishWhenDone(PendingCommand pending, CompletableFuture<? extends CommandReply> result) {
    result.whenComplete((reply, failure) -> finish(pending, reply, failure));
  }

  /** Any thread may call. */
  void finish(PendingCommand pending, @Nullable CommandReply reply, @Nullable Throwable failure) {
    if (!loop.inEventLoop()) {
      loop.execute(() -> finish(pending, reply, failure));
      return;
    }
    pending.failed = failure != null;
    pending.reply =
        failure == null
            ? reply
            : pending.replyHasBegun ? ConnectionOutput::cutOff : errorFor(failure);
    for (int i = 0; i < pending.absorbed.size(); i++) {
      PendingCommand absorbed = pending.absorbed.get(i);
      absorbed.failed = pending.failed;
      absorbed.reply = pending.reply;
    }
    order.leave(pending);
    if (pending == commands.peek() || !ready.isEmpty()) {
      onProgress.run();
    }
  }
}
