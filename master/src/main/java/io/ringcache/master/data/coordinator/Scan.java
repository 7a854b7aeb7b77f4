package io.ringcache.master.data.coordinator;

import io.ringcache.cache.Keyspace;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One page of a scan. It walks the members in order and lists the keys that each is read from,
 * leaving out those that an earlier member has listed. It then walks them again, for the keys that
 * each is catching up on: one that the readers have evicted is back when that member serves, and a
 * client that deletes what it has scanned must hear of it.
 *
 * <p>A cursor is, from the top: a zero, 15 bits of the epoch, 10 for the turn in that walk, and 38
 * for the place in its store. One from another epoch starts over, as keys may have moved behind it.
 */
final class Scan extends Operation<Keyspace.Page> {
  private static final int PLACE_BITS = 38;
  private static final int MEMBER_BITS = 10;
  private static final int EPOCH_SHIFT = PLACE_BITS + MEMBER_BITS;
  private static final long EPOCH_MARKS = (1 << 15) - 1;

  private final KeyPattern pattern;
  private final long cursor;
  private final int count;

  Scan(
      Coordinator coordinator,
      KeyPattern pattern,
      long cursor,
      int count,
      CompletableFuture<Keyspace.Page> result) {
    super(coordinator, result);
    this.pattern = pattern;
    this.cursor = cursor;
    this.count = count;
  }

  /** Whether the cursor was handed out under the view of this epoch. */
  private static boolean isOf(long cursor, long epoch) {
    return cursor >>> EPOCH_SHIFT == markOf(epoch);
  }

  private static long markOf(long epoch) {
    return 1 + epoch % EPOCH_MARKS;
  }

  @Override
  boolean isAllowed(Routing routing, long nowMillis) {
    return routing.allowsReadsAt(nowMillis);
  }

  @Override
  void proceed(Placement placement) {
    if (!ensureAllReadable(placement)) {
      return;
    }
    coordinator.scanPause.prolong(placement.view(), attemptMillis());
    boolean current = isOf(cursor, placement.view().epoch());
    int member = current ? (int) (cursor >>> PLACE_BITS) & ((1 << MEMBER_BITS) - 1) : 0;
    list(placement, member, current ? cursor & ((1L << PLACE_BITS) - 1) : 0, List.of());
  }

  private void list(Placement placement, int index, long place, List<Bytes> before) {
    List<Member> members = placement.view().members();
    boolean twice =
        Feature.SCAN_OF_NEW_OWNERS.isIn(placement.view()) && isAnyoneCatchingUp(placement);
    int turns = (twice ? 2 : 1) * members.size();
    if (index >= turns) {
      succeed(new Keyspace.Page(before, 0));
      return;
    }
    Member node = members.get(index % members.size());
    Arcs arcs =
        index < members.size()
            ? placement.arcsReadFrom(node)
            : placement.arcsWhere(
                it -> it.writers().contains(node) && !it.readers().contains(node));
    if (arcs.isEmpty()) {
      list(placement, index + 1, 0, before);
      return;
    }
    MatchListing listing = MatchListing.under(placement.view(), pattern);
    Consumer<Reply.Listing> goOn =
        slice -> {
          List<Bytes> keys = new ArrayList<>(before);
          slice.keys().forEach(listed -> keys.add(listed.key()));
          boolean ended = slice.cursor() == 0;
          if (ended && (keys.size() < count || index + 1 == turns)) {
            list(placement, index + 1, 0, keys);
          } else if (slice.cursor() >>> PLACE_BITS != 0 || (index + 1) >>> MEMBER_BITS != 0) {
            fail("the place of the scan in node " + node.id() + " does not fit in a cursor");
          } else {
            long member = ended ? index + 1 : index;
            long next =
                markOf(placement.view().epoch()) << EPOCH_SHIFT
                    | member << PLACE_BITS
                    | slice.cursor();
            succeed(new Keyspace.Page(keys, next));
          }
        };
    send(
        node,
        listing.request(KeySelection.liveAt(arcs, deps.time().nowMillis()), place, count),
        reply -> {
          if (reply instanceof Reply.Listing slice) {
            new KeyFilter(placement, node, listing.matchesOf(slice), goOn).run();
          } else {
            retry(explain(node, reply));
          }
        });
  }

  private static boolean isAnyoneCatchingUp(Placement placement) {
    return placement.groups().stream().anyMatch(it -> it.writers().size() > it.readers().size());
  }

  /** Asks the owners of each key that came earlier whether they hold it: each evicts by itself. */
  private final class KeyFilter {
    private final Placement placement;
    private final Member node;
    private final Reply.Listing slice;
    private final Consumer<Reply.Listing> next;
    private final Set<Bytes> heldEarlier = new HashSet<>();
    private int missing = 1;
    private @Nullable String trouble;

    KeyFilter(Placement placement, Member node, Reply.Listing slice, Consumer<Reply.Listing> next) {
      this.placement = placement;
      this.node = node;
      this.slice = slice;
      this.next = next;
    }

    void run() {
      for (Reply.Listed listed : slice.keys()) {
        Owners owners = placement.ownersOf(listed.key());
        boolean secondWalk = !owners.readers().contains(node);
        for (Member reader : secondWalk ? owners.writers() : owners.readers()) {
          if (reader.id().compareTo(node.id()) < 0
              || (secondWalk && owners.readers().contains(reader))) {
            missing++;
            send(reader, new Request.Get(listed.key(), 0, false), reply -> collect(reader, reply));
          }
        }
      }
      countDown();
    }

    private void collect(Member reader, Reply reply) {
      if (reply instanceof Reply.Held held) {
        heldEarlier.add(held.found().entry().key());
      } else if (reply instanceof Reply.Failure) {
        trouble = explain(reader, reply);
      }
      countDown();
    }

    private void countDown() {
      if (--missing > 0) {
        return;
      }
      if (trouble != null) {
        retry(trouble);
      } else {
        List<Reply.Listed> fresh =
            slice.keys().stream().filter(listed -> !heldEarlier.contains(listed.key())).toList();
        next.accept(new Reply.Listing(fresh, slice.cursor(), slice.share()));
      }
    }
  }
}
