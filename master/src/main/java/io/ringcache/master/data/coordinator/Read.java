package io.ringcache.master.data.coordinator;

import io.ringcache.cache.ResultSink;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.List;
import java.util.Optional;

/**
 * The read of one key that its batch could not settle at once: it waits for a lease, a reader or
 * another try. Each try is a {@link ReadRound} of its own.
 */
final class Read extends Operation<Optional<Found>> {
  private final Bytes key;
  private final int maxValueBytes;

  Read(
      Coordinator coordinator,
      Bytes key,
      int maxValueBytes,
      ResultSink<Optional<Found>> sink,
      int index) {
    super(coordinator, sink, index);
    this.key = key;
    this.maxValueBytes = maxValueBytes;
  }

  @Override
  boolean isAllowed(Routing routing, long nowMillis) {
    return routing.allowsReadOf(key, nowMillis);
  }

  @Override
  void onKeysAwaited() {
    succeed(Optional.empty());
  }

  @Override
  void proceed(Placement placement) {
    Owners owners = placement.ownersOf(key);
    if (owners.source() instanceof Owners.CopySource.Lost) {
      succeed(Optional.empty());
    } else if (ensureReadable(placement, owners)) {
      new ReadRound(
              coordinator, placement, deadlineMillis(), List.of(key), maxValueBytes, sink, index)
          .begin(0);
    }
  }
}
