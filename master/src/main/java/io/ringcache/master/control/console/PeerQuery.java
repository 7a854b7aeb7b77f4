package io.ringcache.master.control.console;

import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.settings.Address;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One thing to ask the other master. Callers share the call that is under way: it travels with the
 * probes, and no number of clients may crowd those out. Any thread may call it.
 */
final class PeerQuery<T> {
  private static final long TIMEOUT_MILLIS = 1000;

  private final ControlClient client;
  private final String path;
  private final Class<T> answerType;
  private CompletableFuture<Optional<T>> latest =
      CompletableFuture.completedFuture(Optional.empty());

  PeerQuery(ControlClient client, String path, Class<T> answerType) {
    this.client = client;
    this.path = path;
    this.answerType = answerType;
  }

  /** Empty if the other master is slow or gone, or if its release lacks the route. */
  synchronized CompletableFuture<Optional<T>> ask(Address peer) {
    if (latest.isDone()) {
      latest =
          client
              .post(peer, path, Map.of(), answerType, TIMEOUT_MILLIS)
              .handle((answer, failure) -> Optional.ofNullable(answer));
    }
    return latest;
  }
}
