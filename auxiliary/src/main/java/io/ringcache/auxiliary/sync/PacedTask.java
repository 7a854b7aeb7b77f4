package io.ringcache.auxiliary.sync;

import io.ringcache.auxiliary.replica.StoreScan;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.view.Member;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A long piece of background work, made of small steps on the maintenance thread. It paces them,
 * asks other nodes until they answer, and once it is cancelled lets no further step run.
 */
final class PacedTask {
  private static final Logger log = LoggerFactory.getLogger(PacedTask.class);
  private static final int RETRY_MILLIS = 100;
  private static final int REST_MILLIS = 2;
  private static final int FIRST_SLICE_ENTRIES = 128;
  private static final int SLICE_GROWTH = 4;

  /** What a key costs beyond its own bytes, so that the pace also limits work on small ones. */
  private static final int OVERHEAD_BYTES = 128;

  /** The same for a key that is only compared. */
  private static final int COMPARISON_BYTES = 32;

  /** One request to one node. */
  record NodeRequest(Member node, Request request) {}

  private final Maintenance.Dependencies deps;
  private final LongSupplier epoch;
  private final Runnable onFault;
  private final Store store;
  private final long bytesPerMilli;
  private int sliceEntries = FIRST_SLICE_ENTRIES;
  private long owedBytes;
  private boolean advanced = true;
  private boolean cancelled;

  PacedTask(Maintenance.Dependencies deps, LongSupplier epoch, Store store, Runnable onFault) {
    this.deps = deps;
    this.epoch = epoch;
    this.store = store;
    this.onFault = onFault;
    this.bytesPerMilli = Math.max(1, deps.bytesPerSecond() / 1000);
  }

  /**
   * The first slices are short. Their source may never have listed keys before, and while it runs
   * that code uncompiled its clients wait.
   */
  int nextSliceEntries() {
    sliceEntries = Math.min(StoreScan.MAX_ENTRIES, sliceEntries + SLICE_GROWTH);
    return sliceEntries;
  }

  void cancel() {
    cancelled = true;
  }

  /** Whether it is unfinished, and has got anywhere since this was last asked. */
  boolean isAdvancing() {
    boolean advancing = advanced && !cancelled;
    advanced = false;
    return advancing;
  }

  Store store() {
    return store;
  }

  void chargeComparison(Bytes key) {
    owedBytes += COMPARISON_BYTES + key.length();
  }

  /** Counts an entry that was moved against the pace. */
  void charge(Bytes key, int valueBytes) {
    owedBytes += OVERHEAD_BYTES + key.length() + valueBytes;
  }

  /** Runs the next step once what was charged so far is paid for. */
  void then(Runnable step) {
    long delayMillis = owedBytes / bytesPerMilli;
    owedBytes %= bytesPerMilli;
    then(delayMillis, step);
  }

  /** For a walk over the whole store, which should take little of a core however few it moves. */
  void thenRested(Runnable step) {
    then(REST_MILLIS, step);
  }

  void then(long delayMillis, Runnable step) {
    advanced = true;
    deps.scheduler().after(delayMillis, unlessCancelled(step));
  }

  Runnable unlessCancelled(Runnable step) {
    return () -> {
      try {
        if (!cancelled) {
          step.run();
        }
      } catch (RuntimeException e) {
        log.error("A step of copying or repair has failed", e);
        onFault.run();
      }
    };
  }

  <R extends Reply> void ask(Member node, Request request, Class<R> type, Consumer<R> next) {
    askAll(
        List.of(new NodeRequest(node, request)), replies -> next.accept(type.cast(replies.get(0))));
  }

  /** Passes on a reply for each question, none of them a failure. */
  void askAll(List<NodeRequest> questions, Consumer<List<Reply>> next) {
    if (questions.isEmpty()) {
      next.accept(List.of());
      return;
    }
    Reply[] replies = new Reply[questions.size()];
    int[] missing = {replies.length};
    for (int i = 0; i < replies.length; i++) {
      int index = i;
      Consumer<Reply> collect =
          reply -> {
            replies[index] = reply;
            if (--missing[0] == 0) {
              unlessCancelled(() -> conclude(questions, List.of(replies), next)).run();
            }
          };
      NodeRequest question = questions.get(i);
      deps.links().send(question.node(), epoch.getAsLong(), question.request(), collect);
    }
  }

  private void conclude(
      List<NodeRequest> questions, List<Reply> replies, Consumer<List<Reply>> next) {
    if (replies.stream().anyMatch(Reply.Failure.class::isInstance)) {
      deps.scheduler().after(RETRY_MILLIS, unlessCancelled(() -> askAll(questions, next)));
    } else {
      next.accept(replies);
    }
  }
}
