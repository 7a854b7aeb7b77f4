package io.ringcache.master.data.coordinator;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.KeyTally;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Counts the live keys. Each node evicts by itself, so a key may be on any of its readers. It is
 * counted at the first that holds it.
 *
 * <ol>
 *   <li>Each node <i>tallies</i> its keys, by bucket and by its {@link Rank} among their readers.
 *       The tallies of the first readers count as they are.
 *   <li>Where a later rank has the same digest as the first, it has the same keys, and adds none.
 *       In the other buckets its nodes list their keys, and each counts unless an earlier reader
 *       holds it. If only the keys written since the count began differ, only those are listed.
 * </ol>
 *
 * <p>So no key travels while the copies agree. Once nodes evict, most buckets differ, and every
 * copy but the first is listed. Below the feature level of tallies, the first is listed too. The
 * master holds only a few slices at a time. A change of view starts the count over.
 */
final class KeyCount extends Operation<Long> {
  private static final int SLICE_KEYS = 1024;
  private static final int MAX_WALKS_AT_ONCE = 4;

  /** A place among so many readers. The ranks of one number of readers cover the same keys. */
  private record Rank(int index, int readers) {
    boolean isOf(Member node, Owners owners) {
      return owners.readers().size() == readers && owners.readers().get(index).equals(node);
    }
  }

  /** For each rank and bucket, the sum over all nodes. */
  private final Map<Rank, KeyTally[]> tallies = new LinkedHashMap<>();

  private final List<Walk> walks = new ArrayList<>();
  private List<TallyWalk> tallied = List.of();
  private long plannedInEpoch;
  private long startVersion;
  private long counted;
  private int unanswered;
  private @Nullable String trouble;

  KeyCount(Coordinator coordinator, CompletableFuture<Long> result) {
    super(coordinator, result);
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
    coordinator.countPause.prolong(placement.view(), attemptMillis());
    if (epoch() != plannedInEpoch) {
      plan(placement);
    }
    if (walks.isEmpty()) {
      tallied.forEach(this::planListings);
      tallied = List.of();
    }
    if (walks.isEmpty()) {
      succeed(counted);
      return;
    }
    trouble = null;
    walks.stream().limit(MAX_WALKS_AT_ONCE).forEach(walk -> walk.step(placement));
  }

  private void plan(Placement placement) {
    plannedInEpoch = epoch();
    startVersion = deps.versions().next();
    counted = 0;
    walks.clear();
    tallies.clear();
    tallied = new ArrayList<>();
    for (Owners owners : placement.groups()) {
      for (int index = 0; index < owners.readers().size(); index++) {
        tallies.computeIfAbsent(new Rank(index, owners.readers().size()), rank -> noTallies());
      }
    }
    for (Member node : placement.view().members()) {
      Arcs read = placement.arcsReadFrom(node);
      if (read.isEmpty()) {
        continue;
      }
      if (Feature.FILTERS_AND_TALLIES.isIn(placement.view())) {
        tallied.add(new TallyWalk(node, placement));
      } else {
        walks.add(new ListWalk(node, KeySelection.of(read)));
      }
    }
    walks.addAll(tallied);
  }

  private static KeyTally[] noTallies() {
    KeyTally[] buckets = new KeyTally[KeySelection.BUCKETS];
    Arrays.fill(buckets, KeyTally.NONE);
    return buckets;
  }

  private void planListings(TallyWalk walk) {
    walk.arcs.forEach(
        (rank, arcs) -> {
          KeyTally[] own = requireNonNull(tallies.get(rank));
          KeyTally[] first = requireNonNull(tallies.get(new Rank(0, rank.readers())));
          long whole = 0;
          long recent = 0;
          for (int bucket = 0; bucket < KeySelection.BUCKETS; bucket++) {
            if (own[bucket].digest() == first[bucket].digest()) {
              continue;
            }
            if (own[bucket].olderDigest() == first[bucket].olderDigest()) {
              recent |= 1L << bucket;
            } else {
              whole |= 1L << bucket;
            }
          }
          planListing(walk.node, KeySelection.of(arcs).withBuckets(whole));
          planListing(
              walk.node,
              KeySelection.between(arcs, startVersion, Long.MAX_VALUE).withBuckets(recent));
        });
  }

  private void planListing(Member node, KeySelection selection) {
    if (selection.buckets() != 0) {
      walks.add(new ListWalk(node, selection));
    }
  }

  /** The next round begins when all requests of this one have ended, so no reply is ever late. */
  private void ask(Member node, Request request, Consumer<Reply> onSuccess) {
    unanswered++;
    send(
        node,
        request,
        reply -> {
          if (reply instanceof Reply.Failure) {
            trouble = explain(node, reply);
          } else {
            onSuccess.accept(reply);
          }
          if (--unanswered > 0) {
            return;
          }
          if (trouble == null) {
            attemptNextStep();
          } else {
            retry(trouble);
          }
        });
  }

  /** One pass through a node's store. A slice that fails has counted nothing, and is repeated. */
  private abstract class Walk {
    final Member node;
    long cursor;

    Walk(Member node) {
      this.node = node;
    }

    abstract void step(Placement placement);

    final void advance(long next) {
      cursor = next;
      if (next == 0) {
        walks.remove(this);
      }
    }
  }

  private final class TallyWalk extends Walk {
    final Map<Rank, Arcs> arcs = new LinkedHashMap<>();

    TallyWalk(Member node, Placement placement) {
      super(node);
      tallies.keySet().forEach(it -> arcs.put(it, placement.arcsWhere(o -> it.isOf(node, o))));
      arcs.values().removeIf(Arcs::isEmpty);
    }

    @Override
    void step(Placement placement) {
      List<Arcs> parts = List.copyOf(arcs.values());
      ask(
          node,
          new Request.TallyKeys(parts, deps.time().nowMillis(), startVersion, cursor),
          reply -> add((Reply.Tallies) reply));
    }

    private void add(Reply.Tallies slice) {
      int at = 0;
      for (Rank rank : arcs.keySet()) {
        KeyTally[] sums = requireNonNull(tallies.get(rank));
        for (int bucket = 0; bucket < sums.length; bucket++) {
          KeyTally tally = slice.tallies().get(at++);
          sums[bucket] = sums[bucket].plus(tally);
          counted += rank.index() == 0 ? tally.keys() : 0;
        }
      }
      advance(slice.cursor());
    }
  }

  private final class ListWalk extends Walk {
    private final KeySelection selection;
    private final Set<Bytes> heldEarlier = new HashSet<>();
    private int unchecked;

    ListWalk(Member node, KeySelection selection) {
      super(node);
      this.selection = selection;
    }

    @Override
    void step(Placement placement) {
      KeySelection live = selection.onlyLiveAt(deps.time().nowMillis());
      ask(
          node,
          new Request.ListKeys(live, KeyPattern.ALL, cursor, SLICE_KEYS),
          reply -> check(placement, (Reply.Listing) reply));
    }

    private void check(Placement placement, Reply.Listing slice) {
      List<Bytes> keys =
          slice.keys().stream()
              .map(Reply.Listed::key)
              .filter(key -> !ReservedKeys.includes(key))
              .toList();
      Runnable checked =
          () -> {
            if (--unchecked == 0) {
              counted += keys.size() - heldEarlier.size();
              advance(slice.cursor());
            }
          };
      Consumer<Reply> note =
          reply -> {
            if (reply instanceof Reply.Held held) {
              heldEarlier.add(held.found().entry().key());
            }
            checked.run();
          };
      heldEarlier.clear();
      unchecked = 1;
      for (Bytes key : keys) {
        List<Member> readers = placement.ownersOf(key).readers();
        for (int i = 0; !readers.get(i).id().equals(node.id()); i++) {
          unchecked++;
          ask(readers.get(i), new Request.Get(key, 0, false), note);
        }
      }
      checked.run();
    }
  }
}
