package io.ringcache.cache.update;

import static java.util.Objects.requireNonNull;

import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.MutationReport;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.budget.Refetch;
import io.ringcache.cache.budget.Refetch.Room;
import io.ringcache.cache.update.PendingUpdate.Result;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Mutation;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/**
 * Atomic read-modify-write on top of a {@link Cache}: read the key, apply an {@link Update}, write
 * on the condition that the key has not changed, and go round again if it has.
 *
 * <p>A key has one round under way at a time. Updates that arrive meanwhile queue up and share the
 * next round, so a hot counter costs one read and one write for many increments, and only the two
 * masters ever contend. A round that fails is not repeated, as its write may have been applied.
 *
 * <p>A round that has only {@link Mutation}s needs no read: the nodes apply them, unless they
 * decline.
 *
 * <p>It has no thread, timer or clock of its own. Any thread may call it; a master has one.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Both outcomes of a round go to its updates.
public final class Updates {
  static final int MAX_WAITING = 100_000;
  private static final int MAX_BATCH = 1024;

  /** What the mutations of a round may carry, unless there is only one. They must fit a frame. */
  private static final int MAX_BATCH_BYTES = 1 << 20;

  private final Cache cache;
  private final long timeoutMillis;

  // Guarded by this. A key has a queue, maybe empty, exactly while it has a round under way.
  private final Map<Bytes, Deque<PendingUpdate>> queues = new HashMap<>();
  private int waitingCount;

  /** An update gives up when other writes have kept coming first for {@code timeoutMillis}. */
  public Updates(Cache cache, long timeoutMillis) {
    this.cache = cache;
    this.timeoutMillis = timeoutMillis;
  }

  /**
   * Applies the update at most once. The future fails with what the update threw, or with a {@link
   * CacheException}. Only after {@code OUTCOME_UNKNOWN} may the update have been applied all the
   * same.
   *
   * @param room is asked before a value over {@code maxValueBytes} is fetched
   */
  public CompletableFuture<UpdateOutcome> apply(
      Bytes key, int maxValueBytes, Room room, Update update) {
    return enqueue(key, maxValueBytes, update)
        .thenCompose(
            first ->
                Refetch.one(
                    first, Result::leftOutBytes, room, limit -> enqueue(key, limit, update)))
        .thenApply(result -> requireNonNull(result.outcome()));
  }

  /** For a caller with no room for more: a larger value fails it as {@code TOO_LARGE}. */
  public CompletableFuture<UpdateOutcome> apply(Bytes key, int maxValueBytes, Update update) {
    return apply(key, maxValueBytes, Updates::noRoom, update);
  }

  /** Like {@link #apply}. The limit counts only if the value has to be fetched. */
  public CompletableFuture<MutationOutcome> mutate(
      Bytes key, int maxValueBytes, Room room, Mutation mutation) {
    PendingMutation pending = new PendingMutation(key, mutation, new CompletableFuture<>());
    apply(key, maxValueBytes, room, pending)
        .thenAccept(pending::completeAsUpdate)
        .exceptionally(
            failure -> {
              pending
                  .result()
                  .completeExceptionally(Objects.requireNonNullElse(failure.getCause(), failure));
              return null;
            });
    return pending.result();
  }

  public CompletableFuture<MutationOutcome> mutate(
      Bytes key, int maxValueBytes, Mutation mutation) {
    return mutate(key, maxValueBytes, Updates::noRoom, mutation);
  }

  private CompletableFuture<Result> enqueue(Bytes key, int maxValueBytes, Update update) {
    long deadlineMillis = cache.nowMillis() + timeoutMillis;
    PendingUpdate pending =
        new PendingUpdate(update, maxValueBytes, deadlineMillis, new CompletableFuture<>());
    boolean first;
    synchronized (this) {
      if (waitingCount >= MAX_WAITING) {
        return CompletableFuture.failedFuture(unavailable("too many updates are waiting"));
      }
      waitingCount++;
      first = !queues.containsKey(key);
      queues.computeIfAbsent(key, unused -> new ArrayDeque<>(2)).add(pending);
    }
    if (first) {
      nextRound(key, List.of());
    }
    return pending.result();
  }

  private void nextRound(Bytes key, List<PendingUpdate> overtaken) {
    List<PendingUpdate> updates = new ArrayList<>(overtaken);
    List<PendingUpdate> overdue = new ArrayList<>();
    long nowMillis = cache.nowMillis();
    synchronized (this) {
      Deque<PendingUpdate> queue = requireNonNull(queues.get(key));
      updates.removeIf(it -> it.deadlineMillis() <= nowMillis && overdue.add(it));
      long bytes = updates.stream().mapToLong(PendingUpdate::carriedBytes).sum();
      while (updates.size() < MAX_BATCH && !queue.isEmpty()) {
        bytes += queue.element().carriedBytes();
        if (bytes > MAX_BATCH_BYTES && !updates.isEmpty()) {
          break;
        }

        PendingUpdate next = queue.remove();
        waitingCount--;
        (next.deadlineMillis() <= nowMillis ? overdue : updates).add(next);
      }
      if (updates.isEmpty()) {
        queues.remove(key);
      }
    }
    if (!overdue.isEmpty()) {
      fail(overdue, unavailable("the update of '" + key + "' did not get its turn in time"));
    }
    if (!updates.isEmpty()) {
      run(key, updates);
    }
  }

  private void run(Bytes key, List<PendingUpdate> updates) {
    // From a future, so that even a call which throws ends the round, and frees the key.
    CompletableFuture.completedFuture(key)
        .thenCompose(it -> applyAtNodes(it, updates))
        .whenComplete(
            (committed, failure) -> {
              if (failure != null) {
                fail(updates, Objects.requireNonNullElse(failure.getCause(), failure));
              }
              nextRound(key, failure != null || committed ? List.of() : updates);
            });
  }

  /** This and the next three complete with false if another write came first. */
  private CompletableFuture<Boolean> applyAtNodes(Bytes key, List<PendingUpdate> updates) {
    List<PendingMutation> pending = new ArrayList<>(updates.size());
    for (PendingUpdate each : updates) {
      if (!(each.update() instanceof PendingMutation mutation)) {
        return applyHere(key, updates);
      }
      pending.add(mutation);
    }
    return cache
        .mutate(key, pending.stream().map(PendingMutation::mutation).toList())
        .thenCompose(
            outcome ->
                outcome.isPresent()
                    ? conclude(key, pending, outcome.get())
                    : applyHere(key, updates));
  }

  /**
   * A key that was found absent and left so is deleted, for the reason that {@link
   * UpdateBatch#change} gives.
   */
  private CompletableFuture<Boolean> conclude(
      Bytes key, List<PendingMutation> pending, MutationReport outcome) {
    CompletableFuture<Boolean> settled =
        outcome.write().existed() || outcome.write().applied()
            ? CompletableFuture.completedFuture(true)
            : cache
                .write(new Change.Delete(key), Condition.ABSENT)
                .thenApply(WriteOutcome::applied);
    return settled.thenApply(
        holds -> {
          if (holds) {
            PendingMutation.completeAll(pending, outcome);
          }
          return holds;
        });
  }

  private CompletableFuture<Boolean> applyHere(Bytes key, List<PendingUpdate> updates) {
    int maxValueBytes = updates.stream().mapToInt(PendingUpdate::maxValueBytes).max().orElseThrow();
    return cache
        .read(key, maxValueBytes)
        .thenCompose(
            found ->
                commit(key, new UpdateBatch(key, updates, found.orElse(null), cache.nowMillis())));
  }

  private CompletableFuture<Boolean> commit(Bytes key, UpdateBatch batch) {
    Change change = batch.change();
    if (change != null) {
      return cache
          .write(change, batch.condition())
          .thenApply(it -> batch.completeIf(it.applied(), it.version()));
    } else if (batch.reliesOnRead()) {
      return cache
          .write(new Change.Delete(key), Condition.NEVER)
          .thenApply(it -> batch.completeIf(batch.condition().oneOf().contains(it.version()), 0));
    }
    return CompletableFuture.completedFuture(batch.completeIf(true, 0));
  }

  private static void fail(List<PendingUpdate> updates, Throwable failure) {
    updates.forEach(pending -> pending.result().completeExceptionally(failure));
  }

  private static CompletableFuture<?> noRoom(long bytes) {
    return CompletableFuture.failedFuture(
        new CacheException(CacheException.Kind.TOO_LARGE, "the value is over the update's limit"));
  }

  private static CacheException unavailable(String reason) {
    return new CacheException(CacheException.Kind.UNAVAILABLE, reason);
  }
}
