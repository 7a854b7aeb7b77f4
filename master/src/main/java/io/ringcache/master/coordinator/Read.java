package io.ringcache.master.coordinator;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Asks one reader, in the master's zone if it can, then the next. Any reader's record is current,
 * so the first one found settles the matter. A key with no record is a miss only once every reader
 * has said so.
 */
final class Read extends Operation<Optional<Found>> {
  private final Request.Get request;
  private final int spread;

  Read(
      Coordinator coordinator,
      Bytes key,
      int maxValueBytes,
      int spread,
      CompletableFuture<Optional<Found>> result) {
    super(coordinator, result);
    this.request = new Request.Get(key, maxValueBytes, true);
    this.spread = spread;
  }

  @Override
  boolean isAllowed(Routing routing, long nowMillis) {
    return routing.allowsReadsAt(nowMillis);
  }

  @Override
  void proceed(Placement placement) {
    Owners owners = placement.ownersOf(request.key());
    if (ensureReadable(owners)) {
      ask(owners.readers(), firstOf(owners.readers()), 0, null);
    }
  }

  /** The index of the cheapest reader: one in this zone, or one that is being written to anyway. */
  private int firstOf(List<Member> readers) {
    int first = spread % readers.size();
    int gathering = -1;
    for (int i = 0; i < readers.size(); i++) {
      int index = first + i < readers.size() ? first + i : first + i - readers.size();
      Member reader = readers.get(index);
      if (!shared.zone().isEmpty() && reader.zone().equals(shared.zone())) {
        return index;
      }
      if (gathering < 0 && coordinator.links().isGathering(reader)) {
        gathering = index;
      }
    }
    return gathering < 0 ? first : gathering;
  }

  private void ask(List<Member> readers, int first, int asked, @Nullable String trouble) {
    if (asked == readers.size()) {
      if (trouble == null) {
        succeed(Optional.empty());
      } else {
        retry(trouble);
      }
      return;
    }
    Member node = readers.get((first + asked) % readers.size());
    send(
        node,
        request,
        reply -> {
          if (reply instanceof Reply.Held held) {
            boolean live = held.found().entry().isLiveAt(shared.time().nowMillis());
            succeed(live ? Optional.of(held.found()) : Optional.empty());
          } else {
            ask(
                readers,
                first,
                asked + 1,
                reply instanceof Reply.Absent ? trouble : explain(node, reply));
          }
        });
  }
}
