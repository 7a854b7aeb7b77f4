package io.ringcache.master.data.coordinator;

import io.ringcache.cache.ResultSink;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Asks one reader, in the master's zone if it can, then the next. Any reader's record is current,
 * so the first one found settles the matter. A key with no record is a miss only once every reader
 * has said so.
 *
 * <p>A reader need not hold the very view that this master does. It has every acknowledged write in
 * any view that makes it a reader, as long as it has carried out the last flush. So when views
 * differ, the read asks again under the epoch of that flush, which any later view answers.
 */
final class Read extends Operation<Optional<Found>> {
  private final Request.Get request;
  private final int spread;
  private long flushEpoch;

  Read(
      Coordinator coordinator,
      Bytes key,
      int maxValueBytes,
      int spread,
      ResultSink<Optional<Found>> sink,
      int index) {
    super(coordinator, sink, index);
    this.request = new Request.Get(key, maxValueBytes, true);
    this.spread = spread;
  }

  @Override
  boolean isAllowed(Routing routing, long nowMillis) {
    return routing.allowsReadOf(request.key(), nowMillis);
  }

  @Override
  void onKeysAwaited() {
    succeed(Optional.empty());
  }

  @Override
  void proceed(Placement placement) {
    Owners owners = placement.ownersOf(request.key());
    flushEpoch = placement.view().flushEpoch();
    if (owners.source() instanceof Owners.CopySource.Lost) {
      succeed(Optional.empty());
    } else if (ensureReadable(placement, owners)) {
      ask(owners.readers(), firstOf(owners.readers()), 0, epoch(), null);
    }
  }

  /** The index of the cheapest reader: one in this zone, or one that is being written to anyway. */
  private int firstOf(List<Member> readers) {
    int first = spread % readers.size();
    int gathering = -1;
    for (int i = 0; i < readers.size(); i++) {
      int index = first + i < readers.size() ? first + i : first + i - readers.size();
      Member reader = readers.get(index);
      if (!deps.zone().isEmpty() && reader.zone().equals(deps.zone())) {
        return index;
      }
      if (gathering < 0 && coordinator.links().isGathering(reader)) {
        gathering = index;
      }
    }
    return gathering < 0 ? first : gathering;
  }

  private void ask(
      List<Member> readers, int first, int asked, long underEpoch, @Nullable String trouble) {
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
        underEpoch,
        request,
        reply -> {
          if (reply instanceof Reply.Held held) {
            Entry entry = held.found().entry();
            // The clock is read only for an entry that can expire.
            boolean live =
                entry.expiresAtMillis() == Entry.NEVER || entry.isLiveAt(deps.time().nowMillis());
            succeed(live ? Optional.of(held.found()) : Optional.empty());
          } else if (reply == Reply.Failure.WRONG_VIEW && underEpoch > Math.max(1, flushEpoch)) {
            coordinator.refused(node, epoch());
            ask(readers, first, asked, Math.max(1, flushEpoch), trouble);
          } else {
            ask(
                readers,
                first,
                asked + 1,
                underEpoch,
                reply instanceof Reply.Absent ? trouble : explain(node, reply));
          }
        });
  }
}
