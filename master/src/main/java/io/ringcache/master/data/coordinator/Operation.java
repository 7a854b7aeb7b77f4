package io.ringcache.master.data.coordinator;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.ResultSink;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One client operation. Each attempt runs wholly under one view. */
abstract class Operation<T> {
  private static final Logger log = LoggerFactory.getLogger(Operation.class);
  private static final String NO_CURRENT_COPY = "no node with a current copy of the key is up";

  final Coordinator.Dependencies deps;

  final Coordinator coordinator;
  final ResultSink<T> sink;
  final int index;
  private boolean ended;
  private long attemptMillis;
  private long deadlineMillis = Long.MAX_VALUE;
  private long epoch;

  Operation(Coordinator coordinator, CompletableFuture<T> result) {
    this(coordinator, ResultSink.of(result), 0);
  }

  Operation(Coordinator coordinator, ResultSink<T> sink, int index) {
    this.coordinator = coordinator;
    this.deps = coordinator.deps();

    this.sink = sink;
    this.index = index;
  }

  abstract boolean isAllowed(Routing routing, long nowMillis);

  /** Goes on from wherever the last attempt ended. */
  abstract void proceed(Placement placement);

  /** What the client may conclude if the operation fails now. */
  CacheException.Kind failureKind() {
    return CacheException.Kind.UNAVAILABLE;
  }

  /** Ends the operation, or has it wait, when its keys have waited for their nodes too long. */
  void onKeysAwaited() {
    fail(NO_CURRENT_COPY);
  }

  final void attempt() {
    long nowMillis = deps.clock().monotonicMillis();
    attempt(coordinator.routingAt(nowMillis), nowMillis);
  }

  /**
   * The operations of a batch share one look at the routing and the clock. A fault in one fails
   * that one, and not the others on its thread.
   */
  final void attempt(Routing routing, long nowMillis) {
    try {
      tryOnce(routing, nowMillis);
    } catch (RuntimeException e) {
      failUnexpectedly(e);
    }
  }

  /** For an operation of many steps, each of which may wait as long as any request. */
  final void attemptNextStep() {
    deadlineMillis = Long.MAX_VALUE;
    attempt();
  }

  private void tryOnce(Routing routing, long nowMillis) {
    attemptMillis = nowMillis;
    Placement placement = routing.placement();
    deadlineMillis = Math.min(deadlineMillis, nowMillis + deps.patienceMillis());
    // The lease need only hold at some moment of the call: whatever was acknowledged before that
    // moment is on this view's readers.
    if (placement == null || !isAllowed(routing, nowMillis)) {
      retry(routing.trouble());
      return;
    }
    epoch = placement.view().epoch();
    proceed(placement);
  }

  /** Returns true if the keys have a reader. If not, the operation has been ended or parked. */
  final boolean ensureReadable(Placement placement, Owners owners) {
    if (!owners.readers().isEmpty()) {
      return true;
    }
    if (deps.routing().get().awaitedKeysMiss() && placement.isAwaited(owners)) {
      onKeysAwaited();
    } else if (owners.source() instanceof Owners.CopySource.Awaited) {
      fail(NO_CURRENT_COPY);
    } else {
      retry("the nodes that hold the key are still catching up");
    }
    return false;
  }

  final boolean ensureAllReadable(Placement placement) {
    return placement.groups().stream().allMatch(owners -> ensureReadable(placement, owners));
  }

  final void giveUpAwaitedKeys() {
    deps.onAwaitedKeysNeeded().run();
    retry(NO_CURRENT_COPY);
  }

  final void send(Member node, Request request, Consumer<Reply> callback) {
    Consumer<Reply> guarded =
        reply -> {
          try {
            callback.accept(reply);
          } catch (RuntimeException e) {
            failUnexpectedly(e);
          }
        };
    coordinator.links().send(node, epoch, request, guarded);
  }

  final String explain(Member node, Reply failure) {
    return coordinator.explain(node, epoch, failure);
  }

  /** The epoch of the present attempt. */
  final long epoch() {
    return epoch;
  }

  /** Monotonic time when the present attempt began. */
  final long attemptMillis() {
    return attemptMillis;
  }

  /** Cluster time when the present attempt began. */
  final long attemptTime() {
    return deps.time().at(attemptMillis);
  }

  final boolean isOverdue() {
    return deps.clock().monotonicMillis() >= deadlineMillis;
  }

  final long deadlineMillis() {
    return deadlineMillis;
  }

  /** For an operation whose first attempt was made elsewhere. */
  final void retryUntil(long deadline, String reason) {
    deadlineMillis = deadline;
    retry(reason);
  }

  final void retry(String reason) {
    if (isOverdue() || deps.routing().get().hopeless()) {
      fail(reason);
    } else if (!coordinator.park(this)) {
      fail("too many requests are waiting: " + reason);
    }
  }

  final void succeed(T value) {
    if (!ended) {
      ended = true;
      sink.succeed(index, value);
    }
  }

  final void fail(String reason) {
    CacheException.Kind kind = failureKind();
    boolean unknown = kind == CacheException.Kind.OUTCOME_UNKNOWN;
    String message = unknown ? "the write may or may not have been applied: " + reason : reason;
    fail(new CacheException(kind, message));
  }

  final void fail(Throwable failure) {
    if (!ended) {
      ended = true;
      sink.fail(index, failure);
    }
  }

  final void failUnexpectedly(RuntimeException fault) {
    log.error("A request has failed for a fault in this master", fault);
    fail(fault);
  }
}
