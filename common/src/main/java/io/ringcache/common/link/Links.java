package io.ringcache.common.link;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.view.Member;
import java.util.function.Consumer;

/** Sends requests to the nodes, for logic that runs on one thread. */
public interface Links {
  /**
   * Sends a request under the view of the given epoch. The callback runs exactly once, within a
   * bounded time, on the caller's thread, and never before this method has returned.
   */
  void send(Member node, long epoch, Request request, Consumer<Reply> callback);

  /** A callback for the reply to a {@link Request.Get} that can spare the link some copying. */
  interface GetCallback extends Consumer<Reply> {
    Bytes key();

    /** Whether a large value may come {@linkplain Bytes#shared shared}. */
    boolean takesSharedValue();
  }

  /**
   * Sends a write to a node that is warming. It may as well be lost, and nobody wants the reply.
   */
  default void offer(Member node, long epoch, Request request) {
    send(node, epoch, request, unused -> {});
  }

  /** Whether requests for the node are about to leave, so that one more costs next to nothing. */
  default boolean isGathering(Member node) {
    return false;
  }
}
