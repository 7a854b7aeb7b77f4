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

  /** The same for one of many requests that share a receiver, which tells them apart by tag. */
  default void send(Member node, long epoch, Request request, Receiver receiver, int tag) {
    send(node, epoch, request, reply -> receiver.receive(tag, reply));
  }

  /** Takes the replies to several requests, so that none needs a callback of its own. */
  interface Receiver {
    void receive(int tag, Reply reply);

    /** Whether the large value of a get may come {@linkplain Bytes#shared shared}. */
    default boolean takesSharedValues() {
      return false;
    }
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
