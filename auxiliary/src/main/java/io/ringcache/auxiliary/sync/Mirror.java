package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.replica.Slices;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.sync.Errand.Question;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.link.Selection;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Owners.Source;
import io.ringcache.common.view.Placement;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Brings a node into sync for the keys that it is written to but not read from. Joining, returning
 * and taking over from another node are all this one job.
 *
 * <p>It first replaces or drops every entry from before the view that the source does not hold in
 * the same version, and then pulls what is missing. Clients write to the node all the while. The
 * store's fence tells their writes from the old entries: it is raised before the first of them, and
 * they must be above it.
 */
final class Mirror implements Pull.Sink {
  private final Store store;
  private final Placement placement;
  private final String id;
  private final Runnable onCopied;
  private final List<Member> sources = new ArrayList<>();
  private final boolean hasWork;
  private final boolean awaitsSource;
  private final long fence;
  private double passesDone;

  /** Must be made while the replica is closed, before it takes a write under the view. */
  Mirror(Store store, Placement placement, String id, Runnable onCopied) {
    this.store = store;
    this.placement = placement;
    this.id = id;
    this.onCopied = onCopied;
    List<Source> needed =
        placement.groups().stream()
            .filter(this::isBehindOn)
            .map(Owners::source)
            .distinct()
            .toList();
    for (Source source : needed) {
      if (source instanceof Source.Copy copy && !copy.node().id().equals(id)) {
        sources.add(copy.node());
      }
    }
    if (store.diskBytes() > 0) {
      placement.groups().stream()
          .filter(this::isBehindOn)
          .flatMap(owners -> owners.readers().stream())
          .distinct()
          .filter(reader -> !sources.contains(reader))
          .forEach(sources::add);
    }
    this.hasWork = !needed.isEmpty();
    this.awaitsSource = needed.contains(new Source.Awaited());
    this.fence = hasWork ? store.fence() : 0;
  }

  /** Does all that can be done, and runs {@code done} if that was everything. */
  void run(Errand errand, Runnable done) {
    if (hasWork) {
      verify(errand, 0, () -> pull(errand, 0, done));
    } else {
      done.run();
    }
  }

  List<Member> sources() {
    return sources;
  }

  double progress() {
    return hasWork ? Math.min(1, passesDone / (1 + sources.size())) : 1;
  }

  @Override
  public boolean wants(Bytes key, long version) {
    Found held = store.peek(key, 0);
    return held == null || held.entry().version() < version;
  }

  @Override
  public void take(Entry entry) {
    if (store.install(entry)) {
      onCopied.run();
    }
  }

  @Override
  public void advance(float share) {
    passesDone += share;
  }

  private boolean isBehindOn(Owners owners) {
    return owners.isWrittenTo(id) && !owners.isReadFrom(id);
  }

  /**
   * A disk that failed or is damaged can have cost a reader entries that the others still have, and
   * those may be about to drop them. So where there are disk tiers, every reader is asked.
   */
  private boolean isPulledFrom(Member node, Owners owners) {
    return owners.source().equals(new Source.Copy(node))
        || (store.diskBytes() > 0 && owners.isReadFrom(node.id()));
  }

  private void verify(Errand errand, long cursor, Runnable done) {
    Reply.Listing slice = Slices.list(store, cursor, listed -> listed.version() <= fence);
    List<Reply.Listed> doubtful = new ArrayList<>();
    List<Question> questions = new ArrayList<>();
    for (Reply.Listed listed : slice.keys()) {
      Owners owners = placement.ownersOf(listed.key());
      if (!isBehindOn(owners)) {
        continue;
      }
      if (owners.source() instanceof Source.Lost) {
        store.drop(listed.key(), listed.version());
      } else if (owners.source() instanceof Source.Copy copy && !copy.node().id().equals(id)) {
        errand.charge(listed.key(), 0);
        doubtful.add(listed);
        questions.add(new Question(copy.node(), new Request.Get(listed.key(), 0, false)));
      }
    }
    errand.askAll(
        questions,
        replies -> {
          Fetch fetch = new Fetch(errand);
          for (int i = 0; i < replies.size(); i++) {
            Reply.Listed mine = doubtful.get(i);
            if (!(replies.get(i) instanceof Reply.Held theirs)) {
              replace(mine, null);
            } else if (theirs.found().entry().version() != mine.version()) {
              Fetch.Receiver receiver = (key, entry) -> replace(mine, entry);
              fetch.add(questions.get(i).node(), mine.key(), theirs.found().valueBytes(), receiver);
            }
          }
          passesDone = Math.min(1, passesDone + slice.share());
          fetch.run(slice.cursor() == 0 ? done : () -> verify(errand, slice.cursor(), done));
        });
  }

  /** In one step: should the source fail halfway, this node may become the source itself. */
  private void replace(Reply.Listed mine, @Nullable Entry theirs) {
    store.drop(mine.key(), mine.version());
    if (theirs != null) {
      take(theirs);
    }
  }

  private void pull(Errand errand, int index, Runnable done) {
    passesDone = 1 + index;
    if (index < sources.size()) {
      Member node = sources.get(index);
      Arcs arcs = placement.arcsWhere(owners -> isBehindOn(owners) && isPulledFrom(node, owners));
      new Pull(errand, node, Selection.of(arcs), this).run(() -> pull(errand, index + 1, done));
    } else if (!awaitsSource) {
      done.run();
    }
  }
}
