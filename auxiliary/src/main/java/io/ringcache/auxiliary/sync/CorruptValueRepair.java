package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Replaces values that were found damaged on disk with another node's. The entry keeps its version
 * meanwhile and only a copy of that very version is taken, so no older value can come back. If no
 * other node has one, the entry is dropped.
 */
final class CorruptValueRepair {
  private static final Logger log = LoggerFactory.getLogger(CorruptValueRepair.class);

  /** One that finds no room is reported again by its next read. */
  private static final int MAX_WANTED = 10_000;

  private static final int RETRY_MILLIS = 200;

  private final String id;
  private final Store store;
  private final Maintenance.Dependencies deps;
  private final Supplier<@Nullable Placement> placement;
  private final Runnable onRepaired;
  private final Map<Bytes, DiskStub> wanted = new LinkedHashMap<>();
  private boolean working;

  CorruptValueRepair(
      String id,
      Store store,
      Maintenance.Dependencies deps,
      Supplier<@Nullable Placement> placement,
      Runnable onRepaired) {
    this.id = id;
    this.store = store;
    this.deps = deps;
    this.placement = placement;
    this.onRepaired = onRepaired;
  }

  void add(DiskStub damaged) {
    if (wanted.size() < MAX_WANTED) {
      wanted.put(damaged.key(), damaged);
    }
    if (!working) {
      working = true;
      log.warn("The value of '{}' is damaged on disk; asking the other copies", damaged.key());
      next();
    }
  }

  /** One at a time, so that the heap holds one value. */
  private void next() {
    Placement current = placement.get();
    if (wanted.isEmpty()) {
      working = false;
    } else if (current == null) {
      deps.scheduler().after(RETRY_MILLIS, this::next);
    } else {
      DiskStub stub = wanted.values().iterator().next();
      List<Member> others =
          current.ownersOf(stub.key()).readers().stream()
              .filter(it -> !it.id().equals(id))
              .toList();
      ask(stub, current.view().epoch(), others.iterator(), false);
    }
  }

  private void ask(DiskStub stub, long epoch, Iterator<Member> others, boolean unsure) {
    if (!others.hasNext()) {
      if (!unsure && store.stubOf(stub.key()) != null) {
        store.drop(stub.key(), stub.version());
      }
      end(stub, !unsure);
      return;
    }
    Request get = new Request.Get(stub.key(), stub.head().valueBytes(), false);
    Consumer<Reply> take =
        reply -> {
          if (reply instanceof Reply.Held held
              && held.found().entry().version() == stub.version()
              && held.found().hasValue()) {
            boolean hasRoom = store.hasRoomFor(stub.key());
            if (hasRoom && store.repairValue(held.found().entry())) {
              onRepaired.run();
            }
            end(stub, hasRoom);
          } else {
            ask(stub, epoch, others, unsure || reply instanceof Reply.Failure);
          }
        };
    deps.links().send(others.next(), epoch, get, take);
  }

  private void end(DiskStub stub, boolean done) {
    if (wanted.remove(stub.key(), stub) && !done) {
      wanted.put(stub.key(), stub);
    }
    deps.scheduler().after(done ? 0 : RETRY_MILLIS, this::next);
  }
}
