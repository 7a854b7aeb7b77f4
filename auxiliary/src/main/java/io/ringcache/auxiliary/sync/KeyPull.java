package io.ringcache.auxiliary.sync;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Lists another node's keys, and fetches those that this node lacks or holds in older versions. */
record KeyPull(PacedTask task, Member source, KeySelection selection, Sink sink) {

  /** Where the entries go. */
  interface Sink {
    boolean wants(Bytes key, long version);

    void take(Entry entry);

    /** Told of each listed key that it does not want. */
    default void passOver(Reply.Listed listed) {}
  }

  /** Lists and fetches one slice, and passes its listing on. */
  void slice(long cursor, Consumer<Reply.Listing> next) {
    task.ask(
        source,
        new Request.ListKeys(selection, KeyPattern.ALL, cursor, task.nextSliceEntries()),
        Reply.Listing.class,
        slice -> {
          BatchFetch fetch = new BatchFetch(task);
          for (Reply.Listed listed : slice.keys()) {
            task.chargeComparison(listed.key());
            if (sink.wants(listed.key(), listed.version())) {
              fetch.add(source, listed.key(), listed.valueBytes(), this::receive);
            } else {
              sink.passOver(listed);
            }
          }
          fetch.run(() -> next.accept(slice));
        });
  }

  private void receive(Bytes key, @Nullable Entry entry) {
    if (entry != null) {
      sink.take(entry);
    }
  }
}
