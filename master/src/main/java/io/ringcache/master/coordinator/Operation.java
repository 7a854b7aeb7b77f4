package io.ringcache.master.coordinator;

import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** One client operation. Each attempt runs wholly under one view. */
abstract class Operation<T> {
  final Coordinator.Shared shared;

  final Coordinator coordinator;
  private final CompletableFuture<T> result;
  private long deadlineMillis = Long.MAX_VALUE;
  private long epoch;

  Operation(Coordinator coordinator, CompletableFuture<T> result) {
    this.coordinator = coordinator;
    this.shared = coordinator.shared();

    this.result = result;
  }

  abstract boolean isAllowed(Routing routing, long nowMillis);

  /** Goes on from wherever the last attempt ended. */
  abstract void proceed(Placement placement);

  /** What the client may conclude if the operation fails now. */
  CacheException.Kind failureKind() {
    return CacheException.Kind.UNAVAILABLE;
  }

  final void attempt() {
    Routing routing = shared.routing().get();
    Placement placement = routing.placement();
    long nowMillis = shared.clock().monotonicMillis();
    deadlineMillis = Math.min(deadlineMillis, nowMillis + shared.patienceMillis());
    // The lease need only hold at some moment of the call: whatever was acknowledged before that
    // moment is on this view's readers.
    if (placement == null || !isAllowed(routing, nowMillis)) {
      retry(routing.trouble());
      return;
    }
    epoch = placement.view().epoch();
    proceed(placement);
  }

  /** Returns true if the keys have a reader. If not, the operation has been failed or parked. */
  final boolean ensureReadable(Owners owners) {
    if (!owners.readers().isEmpty()) {
      return true;
    }
    if (owners.source() instanceof Owners.Source.Awaited
        || owners.serving().stream().allMatch(Member::down)) {
      fail("no node with a current copy of the key is up");
    } else {
      retry("the nodes that hold the key are still catching up");
    }
    return false;
  }

  final void send(Member node, Request request, Consumer<Reply> callback) {
    coordinator.links().send(node, epoch, request, callback);
  }

  /** Notes a failed request, and words it for the client. */
  final String explain(Member node, Reply failure) {
    if (failure == Reply.Failure.WRONG_VIEW) {
      shared.onWrongView().accept(node);
      return "node " + node.id() + " has not accepted this master's view";
    }
    return "node " + node.id() + " does not answer";
  }

  /** The epoch of the present attempt. */
  final long epoch() {
    return epoch;
  }

  final boolean isOverdue() {
    return shared.clock().monotonicMillis() >= deadlineMillis;
  }

  final void retry(String reason) {
    if (isOverdue() || shared.routing().get().hopeless()) {
      fail(reason);
    } else if (!coordinator.park(this)) {
      fail("too many requests are waiting: " + reason);
    }
  }

  final void succeed(T value) {
    result.complete(value);
  }

  final void fail(String reason) {
    CacheException.Kind kind = failureKind();
    boolean unknown = kind == CacheException.Kind.OUTCOME_UNKNOWN;
    String message = unknown ? "the write may or may not have been applied: " + reason : reason;
    fail(new CacheException(kind, message));
  }

  final void fail(CacheException failure) {
    result.completeExceptionally(failure);
  }
}
