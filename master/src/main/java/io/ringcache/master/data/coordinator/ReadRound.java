package io.ringcache.master.data.coordinator;

import io.ringcache.cache.ResultSink;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Links;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import java.util.List;
import java.util.Optional;

/**
 * One try at reading a batch of keys, under one view. For each key it asks one reader, then the
 * next. Any reader's record is current, so the first one found settles the matter. A key with no
 * record is a miss only once every reader has said so. If one of them failed, the key leaves the
 * batch, and is tried again as a {@link Read}.
 *
 * <p>A reader need not hold the very view that this master does. It has every acknowledged write in
 * any view that makes it a reader, as long as it has carried out the last flush. So when views
 * differ, the key is asked for again under the epoch of that flush, which any later view answers.
 *
 * <p>A key has no object of its own here, as fetching one from memory for each reply would cost
 * more than the rest of the work. How far it has got travels in the tag of its request:
 *
 * <pre>
 * bits
 *    4  the reader that was asked first
 *    5  how many have answered
 *    1  it is asked for under the epoch of the last flush
 *    1  a reader has failed
 *   21  its place in the batch
 * </pre>
 */
final class ReadRound implements Links.Receiver {
  private static final int FIRST_MASK = (1 << 4) - 1;
  private static final int ASKED_SHIFT = 4;
  private static final int ASKED_MASK = (1 << 5) - 1;
  private static final int UNDER_FLUSH = 1 << 9;
  private static final int TROUBLED = 1 << 10;
  private static final int PLACE_SHIFT = 11;

  private final Coordinator coordinator;
  private final Placement placement;
  private final long epoch;
  private final long deadlineMillis;
  private final List<Bytes> keys;
  private final int maxValueBytes;
  private final ResultSink<Optional<Found>> sink;
  private final int firstIndex;
  private final boolean prefersFirstReader;
  private String lastTrouble = "";

  /**
   * The lease on the view must hold now.
   *
   * @param firstIndex the index under which the sink knows the first key
   */
  ReadRound(
      Coordinator coordinator,
      Placement placement,
      long deadlineMillis,
      List<Bytes> keys,
      int maxValueBytes,
      ResultSink<Optional<Found>> sink,
      int firstIndex) {
    this.coordinator = coordinator;
    this.placement = placement;
    this.epoch = placement.view().epoch();
    this.deadlineMillis = deadlineMillis;
    this.keys = keys;
    this.maxValueBytes = maxValueBytes;
    this.sink = sink;
    this.firstIndex = firstIndex;
    this.prefersFirstReader = coordinator.deps().prefersFirstReader().getAsBoolean();
  }

  /** Asks for the key at this place in the batch. Returns false if it has no reader. */
  boolean begin(int place) {
    List<Member> readers = readersOf(place);
    if (readers.isEmpty()) {
      return false;
    }
    ask(readers, place << PLACE_SHIFT | cheapestOf(readers));
    return true;
  }

  @Override
  public boolean takesSharedValues() {
    return sink.takesSharedValues();
  }

  @Override
  public void receive(int tag, Reply reply) {
    int index = firstIndex + (tag >>> PLACE_SHIFT);
    if (reply instanceof Reply.Held held) {
      boolean live = held.found().entry().isLiveBy(coordinator.deps().time());
      sink.succeed(index, live ? Optional.of(held.found()) : Optional.empty());
      return;
    }
    try {
      goOn(tag, reply);
    } catch (RuntimeException bug) {
      sink.fail(index, bug);
    }
  }

  /**
   * A reader in this zone, or else, while the nodes have room, one that is being written to anyway.
   * Failing that, the keys of a batch go to their first reader, which then has half as many to keep
   * in its processor's cache.
   */
  private int cheapestOf(List<Member> readers) {
    String zone = coordinator.deps().zone();
    int start =
        prefersFirstReader || keys.size() > 1
            ? 0
            : (coordinator.nextRandom() * readers.size()) >>> Short.SIZE;
    int gathering = -1;
    for (int i = 0; i < readers.size(); i++) {
      int index = wrapped(start + i, readers);
      Member reader = readers.get(index);
      if (!zone.isEmpty() && reader.zone().equals(zone)) {
        return index;
      }
      if (gathering < 0 && !prefersFirstReader && coordinator.links().isGathering(reader)) {
        gathering = index;
      }
    }
    return gathering < 0 ? start : gathering;
  }

  private void goOn(int tag, Reply reply) {
    int place = tag >>> PLACE_SHIFT;
    List<Member> readers = readersOf(place);
    int next = tag + (1 << ASKED_SHIFT);
    if (!(reply instanceof Reply.Absent)) {
      lastTrouble = coordinator.explain(readerOf(tag, readers), epoch, reply);
      boolean viewsDiffer = reply == Reply.Failure.WRONG_VIEW && epochOf(tag) > flushEpoch();
      next = viewsDiffer ? tag | UNDER_FLUSH : next | TROUBLED;
    }

    if (askedOf(next) < readers.size()) {
      ask(readers, next);
    } else if ((next & TROUBLED) == 0) {
      sink.succeed(firstIndex + place, Optional.empty());
    } else {
      new Read(coordinator, keys.get(place), maxValueBytes, sink, firstIndex + place)
          .retryUntil(deadlineMillis, lastTrouble);
    }
  }

  private void ask(List<Member> readers, int tag) {
    Request get = new Request.Get(keys.get(tag >>> PLACE_SHIFT), maxValueBytes, true);
    coordinator.links().send(readerOf(tag, readers), epochOf(tag), get, this, tag);
  }

  private List<Member> readersOf(int place) {
    return placement.ownersOf(keys.get(place)).readers();
  }

  private long epochOf(int tag) {
    return (tag & UNDER_FLUSH) == 0 ? epoch : flushEpoch();
  }

  private long flushEpoch() {
    return Math.max(1, placement.view().flushEpoch());
  }

  private static Member readerOf(int tag, List<Member> readers) {
    return readers.get(wrapped((tag & FIRST_MASK) + askedOf(tag), readers));
  }

  private static int askedOf(int tag) {
    return tag >>> ASKED_SHIFT & ASKED_MASK;
  }

  private static int wrapped(int index, List<Member> readers) {
    return index < readers.size() ? index : index - readers.size();
  }
}
