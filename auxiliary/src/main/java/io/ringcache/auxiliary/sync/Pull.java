package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.replica.Slices;
import io.ringcache.auxiliary.sync.Errand.Question;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.link.Selection;
import io.ringcache.common.view.Member;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Lists another node's keys, and fetches those that this node lacks or holds in older versions. */
final class Pull {
  private static final int BATCH_BYTES = 1 << 20;

  /** Where the entries go. */
  interface Sink {
    boolean wants(Bytes key, long version);

    void take(Entry entry);

    /** Told after each slice how much of the source it covered. */
    default void advance(float share) {}
  }

  private final Errand errand;
  private final Member source;
  private final Selection selection;
  private final Sink sink;
  private final Deque<Reply.Listed> wanted = new ArrayDeque<>();

  Pull(Errand errand, Member source, Selection selection, Sink sink) {
    this.errand = errand;
    this.source = source;
    this.selection = selection;
    this.sink = sink;
  }

  void run(Runnable done) {
    list(0, done);
  }

  private void list(long cursor, Runnable done) {
    errand.ask(
        source,
        new Request.ListKeys(selection, cursor, Slices.MAX_ENTRIES),
        Reply.Listing.class,
        slice -> {
          for (Reply.Listed listed : slice.keys()) {
            errand.charge(listed.key(), 0);
            if (sink.wants(listed.key(), listed.version())) {
              wanted.add(listed);
            }
          }
          sink.advance(slice.share());
          fetch(slice.cursor() == 0 ? done : () -> list(slice.cursor(), done));
        });
  }

  private void fetch(Runnable next) {
    List<Question> batch = new ArrayList<>();
    for (long bytes = 0; bytes < BATCH_BYTES && !wanted.isEmpty(); ) {
      Reply.Listed listed = wanted.remove();
      bytes += listed.valueBytes();
      batch.add(new Question(source, new Request.Get(listed.key(), listed.valueBytes(), false)));
    }
    errand.askAll(
        batch,
        replies -> {
          for (Reply reply : replies) {
            if (reply instanceof Reply.Held held) {
              receive(held.found());
            }
          }
          errand.then(wanted.isEmpty() ? next : () -> fetch(next));
        });
  }

  private void receive(Found found) {
    Entry entry = found.entry();
    if (found.hasValue()) {
      errand.charge(entry.key(), found.valueBytes());
      sink.take(entry);
    } else {
      // It has grown since it was listed.
      wanted.add(new Reply.Listed(entry.key(), entry.version(), found.valueBytes()));
    }
  }
}
