package io.ringcache.master.coordinator;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.master.hot.Shadow;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One coordinator's reads of hot keys. They are answered from the shadow if it is good. If not, a
 * key has one trip to the nodes under way at a time, and the reads that come meanwhile share the
 * next. They cannot share the present one: a write may have been acknowledged since it began.
 */
final class HotReads {
  private record Reader(int maxValueBytes, CompletableFuture<Optional<Found>> result) {}

  private final Coordinator coordinator;
  private final Coordinator.Shared shared;

  /** For each key with a trip under way, the reads that wait for the next. */
  private final Map<Bytes, List<Reader>> queues = new HashMap<>();

  HotReads(Coordinator coordinator, Coordinator.Shared shared) {
    this.coordinator = coordinator;
    this.shared = shared;
  }

  void read(
      Bytes key, Shadow shadow, int maxValueBytes, CompletableFuture<Optional<Found>> result) {
    Reader reader = new Reader(maxValueBytes, result);
    if (answerFrom(shadow, reader)) {
      return;
    }
    List<Reader> queue = queues.get(key);
    if (queue != null) {
      queue.add(reader);
    } else {
      queues.put(key, new ArrayList<>());
      travel(key, shadow, List.of(reader));
    }
  }

  private boolean answerFrom(Shadow shadow, Reader reader) {
    long nowMillis = shared.clock().monotonicMillis();
    Routing routing = coordinator.routingAt(nowMillis);
    Shadow.Copy copy =
        routing.allowsReadsAt(nowMillis)
            ? shadow.current(routing.epoch(), routing.masters(), nowMillis)
            : null;
    if (copy == null || copy.found().filter(found -> lacksValue(found, reader)).isPresent()) {
      return false;
    }
    shared.shadows().countHit();
    answer(reader, copy.found());
    return true;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the readers.
  private void travel(Bytes key, Shadow shadow, List<Reader> readers) {
    int maxValueBytes = readers.stream().mapToInt(Reader::maxValueBytes).max().orElseThrow();
    long nowMillis = shared.clock().monotonicMillis();
    Shadow.Fill fill = shadow.beginFill(coordinator.routingAt(nowMillis).epoch(), nowMillis);
    shared.shadows().countSharedTrips(readers.size() - 1);
    CompletableFuture<Optional<Found>> trip = new CompletableFuture<>();
    trip.whenComplete(
        (found, failure) -> {
          if (failure == null) {
            shadow.endFill(fill, found);
            readers.forEach(reader -> answer(reader, found));
          } else {
            readers.forEach(reader -> reader.result().completeExceptionally(failure));
          }
          next(key, shadow);
        });
    coordinator.readFromNodes(key, maxValueBytes, trip);
  }

  private void next(Bytes key, Shadow shadow) {
    List<Reader> unanswered = new ArrayList<>();
    // Answering one read may bring on another, which then joins the queue.
    for (List<Reader> due = swapQueue(key); !due.isEmpty(); due = swapQueue(key)) {
      for (Reader reader : due) {
        if (!answerFrom(shadow, reader)) {
          unanswered.add(reader);
        }
      }
    }
    if (unanswered.isEmpty()) {
      queues.remove(key);
    } else {
      travel(key, shadow, unanswered);
    }
  }

  private List<Reader> swapQueue(Bytes key) {
    return requireNonNull(queues.put(key, new ArrayList<>()));
  }

  private void answer(Reader reader, Optional<Found> found) {
    reader
        .result()
        .complete(
            found
                .filter(it -> it.entry().isLiveAt(shared.time().nowMillis()))
                .map(it -> it.valueBytes() > reader.maxValueBytes() ? withoutValue(it) : it));
  }

  private static boolean lacksValue(Found found, Reader reader) {
    return !found.hasValue() && found.valueBytes() <= reader.maxValueBytes();
  }

  private static Found withoutValue(Found found) {
    Entry entry = found.entry();
    return new Found(
        new Entry(
            entry.key(),
            Bytes.EMPTY,
            entry.version(),
            entry.expiresAtMillis(),
            entry.flags(),
            false),
        found.valueBytes());
  }
}
