package io.ringcache.master.coordinator;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Reserved;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.link.Selection;
import io.ringcache.common.ring.Arcs;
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
 * leaving out those that an earlier member has listed.
 *
 * <p>A cursor is, from the top: a zero, 15 bits of the epoch, 10 for the member, and 38 for the
 * place in its store. One from another epoch starts over, as keys may have moved behind it.
 */
final class Scan extends Operation<Keyspace.Page> {
  private static final int PLACE_BITS = 38;
  private static final int MEMBER_BITS = 10;
  private static final int EPOCH_SHIFT = PLACE_BITS + MEMBER_BITS;
  private static final long EPOCH_MARKS = (1 << 15) - 1;

  private final long cursor;
  private final int count;

  Scan(Coordinator coordinator, long cursor, int count, CompletableFuture<Keyspace.Page> result) {
    super(coordinator, result);
    this.cursor = cursor;
    this.count = count;
  }

  /** Whether the cursor was handed out under the view of this epoch. */
  static boolean isOf(long cursor, long epoch) {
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
    for (Owners owners : placement.groups()) {
      if (!ensureReadable(owners)) {
        return;
      }
    }
    boolean current = isOf(cursor, placement.view().epoch());
    int member = current ? (int) (cursor >>> PLACE_BITS) & ((1 << MEMBER_BITS) - 1) : 0;
    list(placement, member, current ? cursor & ((1L << PLACE_BITS) - 1) : 0, List.of());
  }

  private void list(Placement placement, int index, long place, List<Bytes> before) {
    List<Member> members = placement.view().members();
    if (index >= members.size()) {
      succeed(new Keyspace.Page(before, 0));
      return;
    }
    Member node = members.get(index);
    Arcs arcs = placement.arcsReadFrom(node);
    if (arcs.isEmpty()) {
      list(placement, index + 1, 0, before);
      return;
    }
    Consumer<Reply.Listing> goOn =
        slice -> {
          List<Bytes> keys = new ArrayList<>(before);
          slice.keys().stream()
              .map(Reply.Listed::key)
              .filter(key -> !Reserved.includes(key))
              .forEach(keys::add);
          boolean ended = slice.cursor() == 0;
          if (ended && (keys.size() < count || index + 1 == members.size())) {
            list(placement, index + 1, 0, keys);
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
        new Request.ListKeys(Selection.liveAt(arcs, shared.time().nowMillis()), place, count),
        reply -> {
          if (reply instanceof Reply.Listing slice) {
            new Sieve(placement, node, slice, goOn).run();
          } else {
            retry(explain(node, reply));
          }
        });
  }

  /** Asks the earlier readers of each key whether they hold it: eviction differs between them. */
  private final class Sieve {
    private final Placement placement;
    private final Member node;
    private final Reply.Listing slice;
    private final Consumer<Reply.Listing> next;
    private final Set<Bytes> heldEarlier = new HashSet<>();
    private int missing = 1;
    private @Nullable String trouble;

    Sieve(Placement placement, Member node, Reply.Listing slice, Consumer<Reply.Listing> next) {
      this.placement = placement;
      this.node = node;
      this.slice = slice;
      this.next = next;
    }

    void run() {
      for (Reply.Listed listed : slice.keys()) {
        for (Member reader : placement.ownersOf(listed.key()).readers()) {
          if (reader.id().compareTo(node.id()) < 0) {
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
