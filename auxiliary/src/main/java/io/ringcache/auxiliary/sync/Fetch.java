package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.sync.Errand.Question;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Fetches entries whose size is known, in batches of bounded size. */
final class Fetch {
  private static final int BATCH_BYTES = 1 << 20;
  private static final int ROOM_RETRY_MILLIS = 2;

  /** Given each key with its entry, or with null if its node no longer holds it. */
  interface Receiver {
    void receive(Bytes key, @Nullable Entry entry);
  }

  private record Wanted(Member node, Bytes key, int valueBytes, Receiver receiver) {}

  private final Errand errand;
  private final Deque<Wanted> wanted = new ArrayDeque<>();

  Fetch(Errand errand) {
    this.errand = errand;
  }

  void add(Member node, Bytes key, int valueBytes, Receiver receiver) {
    wanted.add(new Wanted(node, key, valueBytes, receiver));
  }

  /** Fetches all that was added, then takes the next step at the errand's pace. */
  void run(Runnable next) {
    List<Wanted> batch = new ArrayList<>();
    List<Question> questions = new ArrayList<>();
    for (long bytes = 0; bytes < BATCH_BYTES && !wanted.isEmpty(); ) {
      Wanted it = wanted.remove();
      bytes += it.valueBytes();
      batch.add(it);
      questions.add(new Question(it.node(), new Request.Get(it.key(), it.valueBytes(), false)));
    }
    errand.askAll(questions, replies -> deliverFrom(0, batch, replies, next));
  }

  private void deliverFrom(int first, List<Wanted> batch, List<Reply> replies, Runnable next) {
    for (int i = first; i < replies.size(); i++) {
      if (!errand.hasRoomFor(batch.get(i).key())) {
        int rest = i;
        errand.then(ROOM_RETRY_MILLIS, () -> deliverFrom(rest, batch, replies, next));
        return;
      }
      deliver(batch.get(i), replies.get(i));
    }
    errand.then(wanted.isEmpty() ? next : () -> run(next));
  }

  private void deliver(Wanted it, Reply reply) {
    if (!(reply instanceof Reply.Held held)) {
      it.receiver().receive(it.key(), null);
    } else if (held.found().hasValue()) {
      errand.charge(it.key(), held.found().valueBytes());
      it.receiver().receive(it.key(), held.found().entry());
    } else {
      // It has grown since it was measured.
      add(it.node(), it.key(), held.found().valueBytes(), it.receiver());
    }
  }
}
