package io.ringcache.master.data.coordinator;

import io.ringcache.cache.ResultSink;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Links;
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
final class Read extends Operation<Optional<Found>> implements Links.GetCallback {
  private final Request.Get request;

  /**
   * Sixteen bits that pick the reader to start with. A batch has 0: with each key read at one node,
   * that node has half as many to keep in its processor's cache.
   */
  private final int spread;

  private long flushEpoch;

  // How far the present attempt has got. It has one request under way at a time.
  private List<Member> readers = List.of();
  private int first;
  private int asked;
  private long underEpoch;
  private @Nullable String trouble;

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
      readers = owners.readers();
      first = cheapestReader();
      asked = 0;
      underEpoch = epoch();
      trouble = null;
      ask();
    }
  }

  @Override
  public Bytes key() {
    return request.key();
  }

  @Override
  public boolean takesSharedValue() {
    return sink.takesSharedValues();
  }

  @Override
  public void accept(Reply reply) {
    try {
      if (reply instanceof Reply.Held held) {
        succeed(
            held.found().entry().isLiveBy(deps.time())
                ? Optional.of(held.found())
                : Optional.empty());
      } else {
        goOn(reply);
      }
    } catch (RuntimeException e) {
      failUnexpectedly(e);
    }
  }

  /** The index of the cheapest reader: one in this zone, or one that is being written to anyway. */
  private int cheapestReader() {
    int start = (spread * readers.size()) >>> Short.SIZE;
    int gathering = -1;
    for (int i = 0; i < readers.size(); i++) {
      int index = wrapped(start + i);
      Member reader = readers.get(index);
      if (!deps.zone().isEmpty() && reader.zone().equals(deps.zone())) {
        return index;
      }
      if (gathering < 0 && coordinator.links().isGathering(reader)) {
        gathering = index;
      }
    }
    return gathering < 0 ? start : gathering;
  }

  private void goOn(Reply reply) {
    if (reply == Reply.Failure.WRONG_VIEW && underEpoch > Math.max(1, flushEpoch)) {
      coordinator.refused(reader(), epoch());
      underEpoch = Math.max(1, flushEpoch);
    } else {
      trouble = reply instanceof Reply.Absent ? trouble : explain(reader(), reply);
      asked++;
    }
    if (asked < readers.size()) {
      ask();
    } else if (trouble == null) {
      succeed(Optional.empty());
    } else {
      retry(trouble);
    }
  }

  private void ask() {
    coordinator.links().send(reader(), underEpoch, request, this);
  }

  private Member reader() {
    return readers.get(wrapped(first + asked));
  }

  private int wrapped(int index) {
    return index < readers.size() ? index : index - readers.size();
  }
}
