package io.ringcache.auxiliary.sync;

import static java.util.Objects.requireNonNull;

import io.ringcache.auxiliary.replica.Replica;
import io.ringcache.auxiliary.replica.StoreScan;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.sync.PacedTask.NodeRequest;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Owners.CopySource;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.SyncHistory;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Brings a node into sync for the keys that it is written to but not read from. Joining, returning
 * and taking over from another node are all done this way.
 *
 * <p>It first <i>verifies</i>: it replaces or drops every old entry that the source does not hold
 * in the same version. An entry that the source lacks stays only if that {@linkplain Witness
 * vouches} for it. It then <i>pulls</i> what is missing: first the keys in use, and then all
 * others, which it puts last in its order. Clients write to the node all the while. The store's
 * fence tells their writes from the old entries: it is raised before the first of them, and they
 * must be above it.
 *
 * <p>The work is a list of passes, each over some arcs of the ring, with a cursor. What a pass has
 * covered stays in sync for as long as every acknowledged write to its arcs reaches this node, and
 * the readers' copies remain the true ones. So the catch-up of the next layout takes the passes
 * over, cut down to the arcs for which both hold, and adds passes for the rest.
 */
final class CatchUp {
  /** One walk through a store: this node's own to verify, or a source's to pull. */
  private static final class Pass {
    /** Null to verify. */
    final @Nullable Member source;

    final Arcs arcs;

    /** When verifying, the entries above it are clients' writes, and need no check. */
    final long fence;

    /** When pulling, what the copies count as. A pass for hot ones lists no others. */
    final Store.Warmth warmth;

    volatile long cursor;
    volatile boolean done;
    double share;

    Pass(@Nullable Member source, Arcs arcs, long fence, Store.Warmth warmth) {
      this.warmth = warmth;
      this.source = source;
      this.arcs = arcs;
      this.fence = fence;
    }

    Pass cutTo(Arcs kept) {
      Pass rest = new Pass(source, arcs.and(kept), fence, warmth);
      rest.cursor = cursor;
      rest.done = done;
      rest.share = share;
      return rest;
    }

    boolean isOnlyHot() {
      return warmth == Store.Warmth.HOT;
    }

    void advance(Reply.Listing slice) {
      done = slice.cursor() == 0;
      cursor = slice.cursor();
      share = done ? 1 : Math.min(1, share + slice.share());
    }
  }

  private final Store store;
  private final Placement placement;
  private final String id;
  private final Runnable onCopied;

  /** The arcs that it is behind on, and that have a reader. */
  private final Arcs resumable;

  /** Those that verify come first, and then those for hot keys. */
  private final List<Pass> passes = new ArrayList<>();

  /**
   * Must be made before the replica takes a write under the view.
   *
   * @param before the catch-up of the layout just before, if writes have waited for this node under
   *     both or under neither
   */
  CatchUp(
      Store store,
      Replica replica,
      Placement placement,
      String id,
      Runnable onCopied,
      @Nullable CatchUp before) {
    this.store = store;
    this.placement = placement;
    this.id = id;
    this.onCopied = onCopied;
    this.resumable = arcsBehind(owners -> !owners.readers().isEmpty());
    if (before != null) {
      before.passes.stream()
          .filter(pass -> !pass.isOnlyHot())
          .forEach(pass -> takeOver(pass, resumable.and(before.resumable)));
    }
    Arcs unverified = arcsBehind(owners -> true).without(covered(pass -> pass.source == null));
    if (!unverified.isEmpty()) {
      passes.add(0, new Pass(null, unverified, replica.fence(), Store.Warmth.UNKNOWN));
    }
    placement.view().members().forEach(this::planPull);
    passes.sort(
        Comparator.comparingInt(pass -> pass.source == null ? 0 : pass.isOnlyHot() ? 1 : 2));
  }

  /** Does all that can be done, and runs {@code done} if that was everything. */
  void run(PacedTask task, Runnable done) {
    Pass pass = passes.stream().filter(it -> !it.done).findFirst().orElse(null);
    Runnable next = () -> task.then(() -> run(task, done));
    if (pass == null) {
      if (arcsBehind(owners -> owners.source() instanceof CopySource.Awaited).isEmpty()) {
        done.run();
      }
    } else if (pass.source == null) {
      verifySlice(task, pass, next);
    } else {
      KeySelection all = KeySelection.of(pass.arcs);
      new KeyPull(task, pass.source, pass.isOnlyHot() ? all.hot() : all, new Copies(pass.warmth))
          .slice(
              pass.cursor,
              slice -> {
                pass.advance(slice);
                // A slice with few hot keys is charged next to nothing, and has cost its source a
                // walk.
                if (pass.isOnlyHot()) {
                  task.thenRested(next);
                } else {
                  next.run();
                }
              });
    }
  }

  List<Member> sources() {
    return passes.stream()
        .filter(pass -> !pass.done)
        .flatMap(pass -> Stream.ofNullable(pass.source))
        .distinct()
        .toList();
  }

  double progress() {
    return passes.stream()
        .filter(pass -> !pass.isOnlyHot())
        .mapToDouble(pass -> pass.share)
        .average()
        .orElse(1);
  }

  /** Whether the entry may be out of date, and will be checked. Any thread may ask. */
  boolean isUnverified(Reply.Listed listed) {
    for (Pass pass : passes) {
      if (pass.source == null
          && !pass.done
          && listed.version() <= pass.fence
          && pass.arcs.contains(listed.key())
          && !store.hasScanPassed(listed.key(), pass.cursor)) {
        return true;
      }
    }
    return false;
  }

  /** A cursor means something only in the store that it came from, and only while that is read. */
  private void takeOver(Pass pass, Arcs kept) {
    Member source = pass.source;
    Pass rest =
        pass.cutTo(
            source == null || pass.done
                ? kept
                : kept.and(
                    arcsBehind(
                        o ->
                            o.readers().stream()
                                .anyMatch(it -> it.incarnation() == source.incarnation()))));
    if (!rest.arcs.isEmpty() && (rest.done || rest.cursor != 0)) {
      passes.add(rest);
    }
  }

  /**
   * A disk that failed or is damaged can have cost a reader entries that the others still have, and
   * those may be about to drop them. So where there are disk tiers, every reader is asked.
   */
  private void planPull(Member node) {
    if (node.id().equals(id)) {
      return;
    }
    boolean asksAll = store.diskBytes() > 0;
    CopySource itself = new CopySource.Copy(node);
    Arcs missing =
        arcsBehind(o -> o.source().equals(itself) || (asksAll && o.isReadFrom(node.id())))
            .without(
                covered(it -> it.source != null && (!asksAll || it.source.id().equals(node.id()))));
    if (missing.isEmpty()) {
      return;
    }
    if (Feature.SHARED_USE.isIn(placement.view())) {
      passes.add(new Pass(node, missing, 0, Store.Warmth.HOT));
      passes.add(new Pass(node, missing, 0, Store.Warmth.COLD));
    } else {
      passes.add(new Pass(node, missing, 0, Store.Warmth.UNKNOWN));
    }
  }

  private Arcs covered(Predicate<Pass> test) {
    return passes.stream().filter(test).map(pass -> pass.arcs).reduce(Arcs.NONE, Arcs::or);
  }

  private Arcs arcsBehind(Predicate<Owners> test) {
    return placement.arcsWhere(it -> it.isWrittenTo(id) && !it.isReadFrom(id) && test.test(it));
  }

  private void verifySlice(PacedTask task, Pass pass, Runnable next) {
    Reply.Listing slice =
        StoreScan.list(
            store, pass.cursor, it -> it.version() <= pass.fence && pass.arcs.contains(it.key()));
    List<Reply.Listed> doubtful = new ArrayList<>();
    List<NodeRequest> questions = new ArrayList<>();
    for (Reply.Listed listed : slice.keys()) {
      CopySource source = placement.ownersOf(listed.key()).source();
      if (source instanceof CopySource.Lost) {
        store.drop(listed.key(), listed.version());
      } else if (source instanceof CopySource.Copy copy && !copy.node().id().equals(id)) {
        task.chargeComparison(listed.key());
        doubtful.add(listed);
        questions.add(new NodeRequest(copy.node(), checkOf(listed)));
      }
    }
    task.askAll(
        questions,
        replies -> {
          BatchFetch fetch = new BatchFetch(task);
          for (int i = 0; i < replies.size(); i++) {
            Reply.Listed mine = doubtful.get(i);
            if (replies.get(i) instanceof Reply.Absent) {
              replace(mine, null);
            } else if (replies.get(i) instanceof Reply.Held theirs
                && theirs.found().entry().version() != mine.version()) {
              BatchFetch.Receiver receiver = (key, entry) -> replace(mine, entry);
              fetch.add(questions.get(i).node(), mine.key(), theirs.found().valueBytes(), receiver);
            }
          }
          fetch.run(
              () -> {
                pass.advance(slice);
                next.run();
              });
        });
  }

  private Request checkOf(Reply.Listed mine) {
    Member self = requireNonNull(placement.view().member(id));
    SyncHistory history = self.history();
    return Feature.VOUCHING.isIn(placement.view())
            && history.hasEveryWrite()
            && placement.ownersOf(mine.key()).serving().contains(self)
        ? new Request.Verify(mine.key(), mine.version(), history.upUntilEpoch())
        : new Request.Get(mine.key(), 0, false);
  }

  /** In one step: should the source fail halfway, this node may become the source itself. */
  private void replace(Reply.Listed mine, @Nullable Entry theirs) {
    store.drop(mine.key(), mine.version());
    if (theirs != null) {
      new Copies(Store.Warmth.UNKNOWN).take(theirs);
    }
  }

  private final class Copies implements KeyPull.Sink {
    private final Store.Warmth warmth;

    Copies(Store.Warmth warmth) {
      this.warmth = warmth;
    }

    @Override
    public boolean wants(Bytes key, long version) {
      Found held = store.peek(key, 0);
      return held == null || held.entry().version() < version;
    }

    @Override
    public void take(Entry entry) {
      if (store.install(entry, warmth)) {
        onCopied.run();
      }
    }
  }
}
