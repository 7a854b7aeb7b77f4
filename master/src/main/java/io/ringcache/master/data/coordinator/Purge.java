package io.ringcache.master.data.coordinator;

import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongConsumer;

/**
 * Deletes the keys that start with some bytes. They are ordinary deletes, so a node that is down
 * drops those keys when it catches up. Expired entries are deleted too, or a change of ttl that a
 * former decider made in time could still bring one back.
 *
 * <p>The hard part is to find them all. Each node evicts by itself, so a key may be left on any one
 * owner, or only in a message from one owner to another. The purge therefore walks the owners in
 * the order in which values flow between them, one {@link Stage} after the other. Once a stage is
 * through, its nodes have no old value to pass on. A barrier on every node then stops those that
 * are already on their way, and the next stage finds those that have arrived. Restoring a copy
 * could move a key against that order, so the nodes pause that until the end.
 *
 * <p>A change of view can give the nodes other parts, so the walk then starts over.
 */
final class Purge extends Operation<Long> {
  private static final Duration MAX_TIME = Duration.ofMinutes(10);

  /** For when this master dies, and cannot end it. */
  private static final int PAUSE_MILLIS = (int) MAX_TIME.plusMinutes(1).toMillis();

  private static final int SLICE_KEYS = 1024;

  /** The owners of a key, by where they get values from. */
  private enum Stage {
    /** It makes new versions of old values, as when a ttl changes. */
    DECIDER,
    OTHER_READERS,
    /** They copy from the readers, and will be read later. */
    CATCHING_UP;

    boolean includes(Member node, Owners owners) {
      int index = owners.writers().indexOf(node);
      return switch (this) {
        case DECIDER -> index == 0;
        case OTHER_READERS -> index > 0 && index < owners.readers().size();
        case CATCHING_UP -> index >= owners.readers().size();
      };
    }
  }

  /** One node's part in a stage. */
  private record Walk(Stage stage, Member node, Arcs arcs) {}

  private final KeyPattern pattern;
  private final long endMillis;
  private final long id;
  private final Deque<Walk> walks = new ArrayDeque<>();
  private List<Member> writers = List.of();
  private long plannedInEpoch;
  private long pausedInEpoch;
  private Stage stage = Stage.DECIDER;
  private long cursor;
  private long purged;

  /** The result is the number of keys that it deleted. */
  @SuppressWarnings("FutureReturnValueIgnored") // A pause that is not ended runs out.
  Purge(Coordinator coordinator, Bytes prefix, CompletableFuture<Long> result) {
    super(coordinator, result);
    this.pattern = KeyPattern.startingWith(prefix);
    this.endMillis = deps.clock().monotonicMillis() + MAX_TIME.toMillis();
    this.id = deps.versions().next();
    result.whenComplete((count, failure) -> resumeRestores());
  }

  @Override
  boolean isAllowed(Routing routing, long nowMillis) {
    return routing.allowsWritesAt(nowMillis);
  }

  @Override
  void onKeysAwaited() {
    giveUpAwaitedKeys();
  }

  @Override
  void proceed(Placement placement) {
    if (!ensureAllReadable(placement)) {
      return;
    }
    if (epoch() != plannedInEpoch) {
      plan(placement);
    }
    Walk walk = walks.peek();
    if (deps.clock().monotonicMillis() >= endMillis) {
      fail("the scan was not through after " + MAX_TIME.toMinutes() + " minutes");
    } else if (pausedInEpoch != epoch() && Feature.SHARED_USE.isIn(placement.view())) {
      askWriters(
          new Request.PauseRestores(id, PAUSE_MILLIS, true),
          unused -> {
            pausedInEpoch = epoch();
            attemptNextStep();
          });
    } else if (walk == null) {
      // A key that the nodes have evicted is deleted nowhere, and may still have a hot-key copy.
      deps.hotKeys().onWritten(this::matches);
      deps.leases()
          .revoke(this::matches, () -> coordinator.scheduler().after(0, () -> succeed(purged)));
    } else if (walk.stage() != stage && Feature.BARRIER.isIn(placement.view())) {
      // The first round learns how high the versions on their way can be.
      barrier(0, highest -> barrier(highest, unused -> enter(walk.stage())));
    } else {
      list(walk, MatchListing.under(placement.view(), pattern));
    }
  }

  private void plan(Placement placement) {
    plannedInEpoch = epoch();
    stage = Stage.DECIDER;
    cursor = 0;
    walks.clear();
    for (Stage each : Stage.values()) {
      for (Member node : placement.view().members()) {
        Arcs arcs = placement.arcsWhere(owners -> each.includes(node, owners));
        if (!arcs.isEmpty()) {
          walks.add(new Walk(each, node, arcs));
        }
      }
    }
    writers = placement.groups().stream().flatMap(it -> it.writers().stream()).distinct().toList();
  }

  private void enter(Stage next) {
    stage = next;
    attemptNextStep();
  }

  /** Passes on the highest version that any node has held. */
  private void barrier(long version, LongConsumer next) {
    askWriters(new Request.Barrier(version), next);
  }

  private void askWriters(Request request, LongConsumer next) {
    coordinator.askAll(writers, epoch(), request, replies -> conclude(replies, next));
  }

  private void resumeRestores() {
    Placement now = deps.routing().get().placement();
    if (now != null && Feature.SHARED_USE.isIn(now.view())) {
      coordinator.askAll(writers, epoch(), new Request.PauseRestores(id, 0, false), unused -> {});
    }
  }

  private void conclude(List<Reply> replies, LongConsumer next) {
    long highest = 0;
    for (int i = 0; i < replies.size(); i++) {
      if (!(replies.get(i) instanceof Reply.Written written)) {
        retry(explain(writers.get(i), replies.get(i)));
        return;
      }
      highest = Math.max(highest, written.version());
    }
    next.accept(highest);
  }

  private void list(Walk walk, MatchListing listing) {
    // A node that is catching up shows the entries that it has yet to check only among all others.
    KeySelection selection =
        walk.stage() == Stage.CATCHING_UP
            ? KeySelection.of(walk.arcs())
            : KeySelection.withValues(walk.arcs());
    send(
        walk.node(),
        listing.request(selection, cursor, SLICE_KEYS),
        reply -> {
          if (reply instanceof Reply.Listing slice) {
            delete(listing.matchesOf(slice));
          } else {
            retry(explain(walk.node(), reply));
          }
        });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the result.
  private void delete(Reply.Listing slice) {
    List<Change> deletes =
        slice.keys().stream().map(Reply.Listed::key).<Change>map(Change.Delete::new).toList();

    CompletableFuture<List<WriteOutcome>> deleted = new CompletableFuture<>();
    coordinator.writeEach(deletes, ResultSink.gathering(deletes.size(), deleted));
    deleted.whenComplete(
        (outcomes, failure) -> {
          if (failure != null) {
            fail(failure);
            return;
          }
          purged += outcomes.stream().filter(WriteOutcome::existed).count();
          cursor = slice.cursor();
          if (cursor == 0) {
            walks.remove();
          }
          attemptNextStep();
        });
  }

  private boolean matches(Bytes key) {
    return pattern.test(key) && !ReservedKeys.includes(key);
  }
}
