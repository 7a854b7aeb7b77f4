package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.replica.Slices;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.link.Selection;
import io.ringcache.common.view.Member;
import org.jspecify.annotations.Nullable;

/** Lists another node's keys, and fetches those that this node lacks or holds in older versions. */
final class Pull {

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
          Fetch fetch = new Fetch(errand);
          for (Reply.Listed listed : slice.keys()) {
            errand.charge(listed.key(), 0);
            if (sink.wants(listed.key(), listed.version())) {
              fetch.add(source, listed.key(), listed.valueBytes(), this::receive);
            }
          }
          sink.advance(slice.share());
          fetch.run(slice.cursor() == 0 ? done : () -> list(slice.cursor(), done));
        });
  }

  private void receive(Bytes key, @Nullable Entry entry) {
    if (entry != null) {
      sink.take(entry);
    }
  }
}
