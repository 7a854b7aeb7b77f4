package io.ringcache.master.data.coordinator;

import static java.util.Objects.requireNonNull;

import io.ringcache.cache.ResultSink;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Request;
import io.ringcache.master.data.hotkeys.HotKeyCopy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * One coordinator's reads of hot keys. They are answered from the master's copy if it is good. If
 * not, a key has one read of the nodes under way at a time, and the clients that come meanwhile
 * share the next. They cannot share the present one: a write may have been acknowledged since it
 * began.
 */
final class HotReads {
  private record WaitingRead(int maxValueBytes, ResultSink<Optional<Found>> sink, int index) {}

  private final Coordinator coordinator;
  private final Coordinator.Dependencies deps;

  /** For each key with a read of the nodes under way, the reads that wait for the next. */
  private final Map<Bytes, List<WaitingRead>> queues = new HashMap<>();

  HotReads(Coordinator coordinator, Coordinator.Dependencies deps) {
    this.coordinator = coordinator;
    this.deps = deps;
  }

  void read(
      Bytes key, HotKeyCopy copy, int maxValueBytes, ResultSink<Optional<Found>> sink, int index) {
    WaitingRead reader = new WaitingRead(maxValueBytes, sink, index);
    if (answerFrom(copy, reader)) {
      return;
    }
    List<WaitingRead> queue = queues.get(key);
    if (queue != null) {
      queue.add(reader);
    } else {
      queues.put(key, new ArrayList<>());
      fetch(key, copy, List.of(reader));
    }
  }

  private boolean answerFrom(HotKeyCopy copy, WaitingRead reader) {
    long nowMillis = deps.clock().monotonicMillis();
    Routing routing = coordinator.routingAt(nowMillis);
    HotKeyCopy.Held held =
        routing.allowsReadsAt(nowMillis)
            ? copy.current(routing.epoch(), routing.masters(), nowMillis)
            : null;
    if (held == null || held.found().filter(found -> lacksValue(found, reader)).isPresent()) {
      return false;
    }
    deps.hotKeys()
        .countHit(
            held.found()
                .filter(it -> !Request.Get.isFirstTry(reader.maxValueBytes(), it.valueBytes()))
                .isPresent());
    answer(reader, held.found());
    return true;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the readers.
  private void fetch(Bytes key, HotKeyCopy copy, List<WaitingRead> readers) {
    int maxValueBytes = readers.stream().mapToInt(WaitingRead::maxValueBytes).max().orElseThrow();
    long nowMillis = deps.clock().monotonicMillis();
    HotKeyCopy.Fill fill = copy.beginFill(coordinator.routingAt(nowMillis).epoch(), nowMillis);
    deps.hotKeys().countSharedReads(readers.size() - 1);
    CompletableFuture<Optional<Found>> read = new CompletableFuture<>();
    read.whenComplete(
        (found, failure) -> {
          if (failure == null) {
            copy.endFill(fill, found);
            readers.forEach(reader -> answer(reader, found));
          } else {
            readers.forEach(reader -> reader.sink().fail(reader.index(), failure));
          }
          next(key, copy);
        });
    coordinator.readFromNodes(key, maxValueBytes, read);
  }

  private void next(Bytes key, HotKeyCopy copy) {
    List<WaitingRead> unanswered = new ArrayList<>();
    // Answering one read may bring on another, which then joins the queue.
    for (List<WaitingRead> due = swapQueue(key); !due.isEmpty(); due = swapQueue(key)) {
      for (WaitingRead reader : due) {
        if (!answerFrom(copy, reader)) {
          unanswered.add(reader);
        }
      }
    }
    if (unanswered.isEmpty()) {
      queues.remove(key);
    } else {
      fetch(key, copy, unanswered);
    }
  }

  private List<WaitingRead> swapQueue(Bytes key) {
    return requireNonNull(queues.put(key, new ArrayList<>()));
  }

  private void answer(WaitingRead reader, Optional<Found> found) {
    reader
        .sink()
        .succeed(
            reader.index(),
            found
                .filter(it -> it.entry().isLiveAt(deps.time().nowMillis()))
                .map(it -> it.valueBytes() > reader.maxValueBytes() ? it.withoutValue() : it));
  }

  private static boolean lacksValue(Found found, WaitingRead reader) {
    return !found.hasValue() && found.valueBytes() <= reader.maxValueBytes();
  }
}
