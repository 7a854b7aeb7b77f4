package io.ringcache.common.link;

import io.netty.channel.Channel;
import java.util.LinkedHashSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The callers that have not yet proved who they are. When it is full the one that has waited
 * longest must go, so silent connections cannot keep a member out. Any thread may call it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Nothing follows a close.
final class PendingHandshakes {
  static final int CAPACITY = 256;
  private static final int PATIENCE_SECONDS = 10;

  private final Set<Channel> waiting = new LinkedHashSet<>();

  void enter(Channel caller) {
    Optional.ofNullable(makeRoomFor(caller)).ifPresent(Channel::close);
    Future<?> deadline =
        caller.eventLoop().schedule(() -> dismiss(caller), PATIENCE_SECONDS, TimeUnit.SECONDS);
    caller
        .closeFuture()
        .addListener(
            closed -> {
              deadline.cancel(false);
              leave(caller);
            });
  }

  synchronized boolean leave(Channel caller) {
    return waiting.remove(caller);
  }

  private void dismiss(Channel caller) {
    if (leave(caller)) {
      caller.close();
    }
  }

  private synchronized @Nullable Channel makeRoomFor(Channel caller) {
    waiting.add(caller);
    if (waiting.size() <= CAPACITY) {
      return null;
    }
    Channel oldest = waiting.iterator().next();
    waiting.remove(oldest);
    return oldest;
  }
}
