package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.replica.Slices;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Versions;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.link.Selection;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Mends the writes that a dying master left on only some owners. Each round compares digests with
 * one other node, for the keys that both are read from, and pulls from the buckets that differ.
 *
 * <p>It cannot undo eviction. A round covers only the versions since the last one with that node,
 * and a key that the store lacks is taken only if it is newer than all that the store has let go.
 */
final class Repair implements Pull.Sink {
  /** Younger writes may still be on their way, and would make the digests differ for nothing. */
  private static final long SETTLE_MILLIS = 5_000;

  /**
   * Now and then a round covers all versions, for writes that arrived long after they were made.
   */
  private static final int ROUNDS_PER_FULL_ROUND = 100;

  /** How far the comparison with one node has come. */
  private record Checked(long upToVersion, int rounds) {}

  private final Store store;
  private final ClusterTime time;
  private final String id;
  private final Runnable onMended;
  private final Map<String, Checked> checked = new HashMap<>();
  private int turn;

  Repair(Store store, ClusterTime time, String id, Runnable onMended) {
    this.store = store;
    this.time = time;
    this.id = id;
    this.onMended = onMended;
  }

  /** Starts a round with the next node in turn. */
  void run(Errand errand, Placement placement) {
    List<Member> partners =
        placement.groups().stream()
            .filter(owners -> owners.isReadFrom(id))
            .flatMap(owners -> owners.readers().stream())
            .filter(member -> !member.id().equals(id))
            .distinct()
            .toList();
    checked.keySet().removeIf(other -> placement.view().member(other) == null);
    if (partners.isEmpty()) {
      return;
    }
    Member partner = partners.get(Math.floorMod(turn++, partners.size()));
    Checked before = checked.getOrDefault(partner.id(), new Checked(0, 0));
    long after = before.rounds() % ROUNDS_PER_FULL_ROUND == 0 ? 0 : before.upToVersion();
    long upTo = Versions.at(time.nowMillis() - SETTLE_MILLIS);
    Arcs shared = placement.arcsWhere(o -> o.isReadFrom(id) && o.isReadFrom(partner.id()));
    Selection selection = Selection.between(shared, after, upTo);
    Runnable done =
        () -> {
          checked.put(partner.id(), new Checked(upTo, before.rounds() + 1));
          errand.cancel();
        };
    new Round(errand, partner, selection, done).addTheirs(0);
  }

  @Override
  public boolean wants(Bytes key, long version) {
    Found held = store.peek(key, 0);
    return version > (held == null ? store.versionToBeat(key) : held.entry().version());
  }

  @Override
  public void take(Entry entry) {
    Bytes key = entry.key();
    if (store.atomically(key, () -> wants(key, entry.version()) && store.install(entry))) {
      onMended.run();
    }
  }

  private final class Round {
    private final Errand errand;
    private final Member partner;
    private final Selection selection;
    private final Runnable done;
    private final long[] difference = new long[Selection.BUCKETS];

    Round(Errand errand, Member partner, Selection selection, Runnable done) {
      this.errand = errand;
      this.partner = partner;
      this.selection = selection;
      this.done = done;
    }

    void addTheirs(long cursor) {
      errand.ask(
          partner,
          new Request.DigestKeys(selection, cursor),
          Reply.Digest.class,
          slice -> {
            Arrays.setAll(difference, i -> difference[i] + slice.sums().get(i));
            long next = slice.cursor();
            errand.thenRested(next == 0 ? () -> subtractMine(0) : () -> addTheirs(next));
          });
    }

    void subtractMine(long cursor) {
      Reply.Digest slice = Slices.digest(store, selection, cursor);
      Arrays.setAll(difference, i -> difference[i] - slice.sums().get(i));
      long next = slice.cursor();
      errand.thenRested(next == 0 ? this::pullDifferences : () -> subtractMine(next));
    }

    void pullDifferences() {
      long buckets = 0;
      for (int i = 0; i < difference.length; i++) {
        buckets |= difference[i] == 0 ? 0 : 1L << i;
      }
      if (buckets == 0) {
        done.run();
      } else {
        new Pull(errand, partner, selection.withBuckets(buckets), Repair.this).run(done);
      }
    }
  }
}
