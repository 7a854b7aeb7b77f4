package io.ringcache.master.coordinator;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** One client operation on one key. Each attempt runs wholly under one view. */
abstract class Operation<T> {
  final Coordinator.Shared shared;
  final Bytes key;

  private final Coordinator coordinator;
  private final CompletableFuture<T> result;
  private final long deadlineMillis;
  private long epoch;

  Operation(Coordinator coordinator, Bytes key, CompletableFuture<T> result) {
    this.coordinator = coordinator;
    this.shared = coordinator.shared();
    this.key = key;
    this.result = result;
    this.deadlineMillis = shared.clock().monotonicMillis() + shared.patienceMillis();
  }

  abstract boolean isAllowed(Routing routing, long nowMillis);

  /** Goes on from wherever the last attempt ended. The owners include a reader. */
  abstract void proceed(Owners owners);

  /** What the client may conclude if the operation fails now. */
  CacheException.Kind failureKind() {
    return CacheException.Kind.UNAVAILABLE;
  }

  final void attempt() {
    Routing routing = shared.routing().get();
    Placement placement = routing.placement();
    // The lease need only hold at some moment of the call: whatever was acknowledged before that
    // moment is on this view's readers.
    if (placement == null || !isAllowed(routing, shared.clock().monotonicMillis())) {
      retry(routing.trouble());
      return;
    }
    epoch = placement.view().epoch();
    Owners owners = placement.ownersOf(key);
    if (!owners.readers().isEmpty()) {
      proceed(owners);
    } else if (owners.source() instanceof Owners.Source.Awaited
        || owners.serving().stream().allMatch(Member::down)) {
      fail("no node with a current copy of this key is up");
    } else {
      retry("the nodes that hold this key are still catching up");
    }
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
