package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.sync.PacedTask.NodeRequest;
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
final class BatchFetch {
  private static final int BATCH_BYTES = 1 << 20;
  private static final int ROOM_RETRY_MILLIS = 2;

  /** Given each key with its entry, or with null if its node no longer holds it. */
  interface Receiver {
    void receive(Bytes key, @Nullable Entry entry);
  }

  private record Wanted(Member node, Bytes key, int valueBytes, Receiver receiver) {
    Wanted sized(int bytes) {
      return new Wanted(node, key, bytes, receiver);
    }
  }

  private record Batch(List<Wanted> wanted, List<Reply> replies, long barriers) {}

  private final PacedTask task;
  private final Deque<Wanted> wanted = new ArrayDeque<>();

  BatchFetch(PacedTask task) {
    this.task = task;
  }

  void add(Member node, Bytes key, int valueBytes, Receiver receiver) {
    wanted.add(new Wanted(node, key, valueBytes, receiver));
  }

  /** Fetches all that was added. The last batch is not yet paid for when {@code next} runs. */
  void run(Runnable next) {
    List<Wanted> batch = new ArrayList<>();
    List<NodeRequest> questions = new ArrayList<>();
    for (long bytes = 0; bytes < BATCH_BYTES && !wanted.isEmpty(); ) {
      Wanted it = wanted.remove();
      bytes += it.valueBytes();
      batch.add(it);
      questions.add(new NodeRequest(it.node(), new Request.Get(it.key(), it.valueBytes(), false)));
    }
    long barriers = task.store().barriers();
    task.askAll(questions, replies -> deliverFrom(0, new Batch(batch, replies, barriers), next));
  }

  private void deliverFrom(int first, Batch batch, Runnable next) {
    Store store = task.store();
    for (int i = first; i < batch.wanted().size(); i++) {
      Wanted it = batch.wanted().get(i);
      Reply reply = batch.replies().get(i);
      if (!store.hasRoomFor(it.key())) {
        int rest = i;
        task.then(ROOM_RETRY_MILLIS, () -> deliverFrom(rest, batch, next));
        return;
      }
      // Under the key's lock, so that a listing which follows a barrier finds all that got past it.
      if (!store.atomically(
          it.key(), () -> store.barriers() == batch.barriers() && deliver(it, reply))) {
        wanted.add(reply instanceof Reply.Held held ? it.sized(held.found().valueBytes()) : it);
      }
    }
    if (wanted.isEmpty()) {
      next.run();
    } else {
      task.then(() -> run(next));
    }
  }

  /** Returns false if the value has grown since it was measured. */
  private boolean deliver(Wanted it, Reply reply) {
    if (!(reply instanceof Reply.Held held)) {
      it.receiver().receive(it.key(), null);
    } else if (held.found().hasValue()) {
      task.charge(it.key(), held.found().valueBytes());
      it.receiver().receive(it.key(), held.found().entry());
    } else {
      return false;
    }
    return true;
  }
}
