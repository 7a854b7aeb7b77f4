package io.ringcache.cache.update;

import io.ringcache.cache.update.PendingUpdate.Result;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Some updates of one key, applied in turn to what was read. They count only once written. */
final class UpdateBatch {
  private record Step(PendingUpdate pending, Result result, @Nullable Throwable failure) {}

  private final List<Step> steps = new ArrayList<>();
  private final Condition condition;
  private @Nullable Entry live;
  private int liveBytes;
  private @Nullable Change change;
  private boolean reliesOnRead;

  UpdateBatch(Bytes key, List<PendingUpdate> updates, @Nullable Found found, long nowMillis) {
    change = found == null ? new Change.Delete(key) : null;
    live = found == null ? null : found.entry();
    liveBytes = found == null ? 0 : found.valueBytes();
    condition = live == null ? Condition.ABSENT : Condition.versionIs(live.version());
    for (PendingUpdate pending : updates) {
      steps.add(step(pending, nowMillis));
    }
  }

  /**
   * The one write that stands for all the updates, or null if they leave a live entry as it is. A
   * key that was found absent is deleted: its readers may only have evicted it, and a node that is
   * catching up would bring it back after the client was told that there is nothing to change.
   */
  @Nullable Change change() {
    return change;
  }

  /** Whether an update was {@linkplain Update#isDoneIn done} in the entry that was read. */
  boolean reliesOnRead() {
    return reliesOnRead;
  }

  /** Holds if the key is still as it was read. */
  Condition condition() {
    return condition;
  }

  /** Completes every update if the batch holds, given its change's version. Returns the former. */
  boolean completeIf(boolean holds, long version) {
    if (holds) {
      complete(version);
    }
    return holds;
  }

  private void complete(long version) {
    for (Step step : steps) {
      UpdateOutcome outcome = step.result().outcome();
      CompletableFuture<Result> result = step.pending().result();
      if (step.failure() != null) {
        result.completeExceptionally(step.failure());
      } else if (outcome == null) {
        result.complete(step.result());
      } else {
        Entry before = withWrittenVersion(outcome.before(), version);
        Entry after = withWrittenVersion(outcome.after(), version);
        result.complete(new Result(new UpdateOutcome(before, after, outcome.changed()), 0));
      }
    }
  }

  private Step step(PendingUpdate pending, long nowMillis) {
    if (liveBytes > pending.maxValueBytes()) {
      return new Step(pending, new Result(null, liveBytes), null);
    }
    Entry before = live;
    try {
      boolean changed = apply(pending, nowMillis);
      return new Step(pending, new Result(new UpdateOutcome(before, live, changed), 0), null);
    } catch (RuntimeException refused) {
      return new Step(pending, new Result(null, 0), refused);
    }
  }

  private boolean apply(PendingUpdate pending, long nowMillis) {
    Change wanted = pending.update().apply(live);
    if (wanted == null) {
      reliesOnRead |= live != null && pending.update().isDoneIn(live);
      return false;
    }
    Entry made = wanted.toEntry(Update.UNWRITTEN, nowMillis);
    live = made.isLiveAt(nowMillis) ? made : null;
    liveBytes = live == null ? 0 : live.value().length();
    change = live == null ? new Change.Delete(wanted.key()) : wanted;
    return true;
  }

  @SuppressWarnings("ReferenceEquality") // An equal entry earlier in the batch was still replaced.
  private @Nullable Entry withWrittenVersion(@Nullable Entry entry, long version) {
    if (entry == null || entry.version() != Update.UNWRITTEN) {
      return entry;
    }
    return entry.withVersion(entry == live ? version : Math.max(1, version - 1));
  }
}
