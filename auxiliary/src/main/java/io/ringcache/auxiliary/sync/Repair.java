package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.replica.StoreScan;
import io.ringcache.auxiliary.store.RestoreGate;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Versions;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;

/**
 * Completes the writes that a dying master left on only some owners. Each round compares digests
 * with one other node, for the keys that both are read from. In the buckets that differ, each of
 * the two gets what the other holds in a newer version.
 *
 * <p>The nodes take turns at leisure. But when a master falls silent, a round with every partner is
 * <i>owed</i>: those run at once, and what that master may have written is not reaped until they
 * are done. Otherwise a large store would reap the tombstone of a half-done delete before its turn
 * came.
 *
 * <p>It cannot undo eviction. A round covers only the versions since the last one with that node,
 * and a key that the store lacks is taken only if it is newer than all that the store has let go.
 */
final class Repair {
  /** Younger writes may still be on their way, and would make the digests differ for nothing. */
  private static final long SETTLE_MILLIS = 5_000;

  /** Now and then a round covers all versions, for writes that arrived very late. */
  private static final int ROUNDS_PER_FULL_ROUND = 100;

  /** A master is missed after more than this, so the writes that it left are older. */
  private static final long OWED_SETTLE_MILLIS = 1_000;

  /** A write can arrive this long after its version was made, as it waits out a failover. */
  private static final long LATE_MILLIS = 10_000;

  /** How far the comparison with one node has come. */
  private record Checked(long upToMillis, int rounds) {}

  private final Store store;
  private final RestoreGate gate;
  private final ClusterTime time;
  private final String id;
  private final Runnable onRepaired;
  private final Map<String, Checked> checked = new HashMap<>();
  private final Set<String> owed = new HashSet<>();

  /** The partner of the round under way, if that round settles what is owed to it. */
  private String owing = "";

  private long suspectAfter;
  private long suspectUpTo;
  private int turn;

  Repair(Store store, RestoreGate gate, ClusterTime time, String id, Runnable onRepaired) {
    this.store = store;
    this.gate = gate;
    this.time = time;
    this.id = id;
    this.onRepaired = onRepaired;
  }

  /** Owes a round to every member of the view. */
  void oweRounds(View view, long silentMillis) {
    if (owed.isEmpty()) {
      suspectAfter = Versions.at(time.nowMillis() - silentMillis - LATE_MILLIS);
    }
    suspectUpTo = store.highestVersion();
    view.members().forEach(member -> owed.add(member.id()));
    owing = "";
  }

  /** The versions that may be half-done writes which a partner has yet to get, as of now. */
  LongPredicate needed() {
    long after = suspectAfter;
    long upTo = owesRounds() ? suspectUpTo : 0;
    return version -> version > after && version <= upTo;
  }

  boolean owesRounds() {
    return !owed.isEmpty();
  }

  /** Starts a round that is owed, or else one with the next node in turn. */
  void run(PacedTask task, Placement placement, Runnable onDone) {
    List<Member> partners =
        placement.groups().stream()
            .filter(owners -> owners.isReadFrom(id))
            .flatMap(owners -> owners.readers().stream())
            .filter(member -> !member.id().equals(id))
            .distinct()
            .toList();
    checked.keySet().removeIf(other -> placement.view().member(other) == null);
    owed.retainAll(partners.stream().map(Member::id).toList());
    if (partners.isEmpty()) {
      onDone.run();
      return;
    }
    List<Member> due =
        owed.isEmpty() ? partners : partners.stream().filter(it -> owed.contains(it.id())).toList();
    Member partner = due.get(Math.floorMod(turn++, due.size()));
    boolean isOwed = owed.contains(partner.id());
    Checked before = checked.getOrDefault(partner.id(), new Checked(0, 0));
    boolean full = before.rounds() % ROUNDS_PER_FULL_ROUND == 0;
    long after = full ? 0 : Versions.at(before.upToMillis() - LATE_MILLIS);
    long upToMillis = time.nowMillis() - (isOwed ? OWED_SETTLE_MILLIS : SETTLE_MILLIS);
    // Versions run ahead of the time after a master has had a wrong clock.
    boolean ahead = store.highestVersion() > Versions.at(time.nowMillis() + SETTLE_MILLIS);
    long upTo = ahead ? store.highestVersion() : Versions.at(upToMillis);
    Arcs shared = placement.arcsWhere(o -> o.isReadFrom(id) && o.isReadFrom(partner.id()));
    Runnable done =
        () -> {
          checked.put(partner.id(), new Checked(upToMillis, before.rounds() + 1));
          owed.remove(owing);
          onDone.run();
        };
    owing = isOwed ? partner.id() : "";
    new Round(task, partner, KeySelection.between(shared, after, upTo), isOwed, done).addTheirs(0);
  }

  /** The present round is stuck on a node that it cannot reach, and must not hold reaping up. */
  void abandonRound() {
    owed.remove(owing);
  }

  private final class Round implements KeyPull.Sink {
    private final PacedTask task;
    private final Member partner;
    private final KeySelection selection;
    private final boolean isOwed;
    private final Runnable done;
    private final long[] difference = new long[KeySelection.BUCKETS];
    private final Deque<Reply.Listed> olderThere = new ArrayDeque<>();

    Round(PacedTask task, Member partner, KeySelection selection, boolean isOwed, Runnable done) {
      this.isOwed = isOwed;
      this.task = task;
      this.partner = partner;
      this.selection = selection;
      this.done = done;
    }

    void addTheirs(long cursor) {
      task.ask(
          partner,
          new Request.DigestKeys(selection, cursor),
          Reply.Digest.class,
          slice -> {
            Arrays.setAll(difference, i -> difference[i] + slice.sums().get(i));
            long next = slice.cursor();
            task.thenRested(next == 0 ? () -> subtractMine(0) : () -> addTheirs(next));
          });
    }

    void subtractMine(long cursor) {
      Reply.Digest slice = StoreScan.digest(store, selection, cursor);
      Arrays.setAll(difference, i -> difference[i] - slice.sums().get(i));
      long next = slice.cursor();
      task.thenRested(next == 0 ? this::pullDifferences : () -> subtractMine(next));
    }

    void pullDifferences() {
      long buckets = 0;
      for (int i = 0; i < difference.length; i++) {
        buckets |= difference[i] == 0 ? 0 : 1L << i;
      }
      if (buckets == 0) {
        done.run();
      } else {
        // The copy that a half-done write should have replaced can be of any age. Listing all of
        // those is too much for every round in a full cache, where the digests always differ.
        KeySelection all =
            (isOwed ? KeySelection.of(selection.arcs()) : selection).withBuckets(buckets);
        exchange(new KeyPull(task, partner, all, this), 0);
      }
    }

    void exchange(KeyPull pull, long cursor) {
      pull.slice(
          cursor, slice -> push(slice.cursor() == 0 ? done : () -> exchange(pull, slice.cursor())));
    }

    /** One at a time, as they are few. The partner must pull a value that is only on disk. */
    void push(Runnable next) {
      for (Reply.Listed theirs = olderThere.poll(); theirs != null; theirs = olderThere.poll()) {
        Found mine = store.peek(theirs.key(), Entry.MAX_VALUE_BYTES);
        if (mine != null && mine.hasValue()) {
          task.charge(theirs.key(), mine.valueBytes());
          task.ask(
              partner,
              new Request.Put(mine.entry()),
              Reply.Written.class,
              unused -> task.then(() -> push(next)));
          return;
        }
      }
      task.then(() -> task.thenRested(next));
    }

    @Override
    public boolean wants(Bytes key, long version) {
      Found held = store.peek(key, 0);
      return version > selection.afterVersion()
          && version <= selection.upToVersion()
          && version > (held == null ? store.versionToBeat(key) : held.entry().version());
    }

    @Override
    public void take(Entry entry) {
      Bytes key = entry.key();
      // Like a restore, a key that comes here could slip past a purge.
      boolean paused = gate.isPaused();
      if (store.atomically(
          key,
          () ->
              wants(key, entry.version())
                  && !(paused && store.peek(key, 0) == null)
                  && store.install(entry))) {
        onRepaired.run();
      }
    }

    @Override
    public void passOver(Reply.Listed theirs) {
      Found mine = store.peek(theirs.key(), 0);
      long version = mine == null ? 0 : mine.entry().version();
      if (version > theirs.version() && version <= selection.upToVersion()) {
        olderThere.add(theirs);
      }
    }
  }
}
