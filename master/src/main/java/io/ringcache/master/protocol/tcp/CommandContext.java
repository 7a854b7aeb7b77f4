package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.Cache;
import io.ringcache.cache.Keyspace;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.cache.budget.Refetch;
import io.ringcache.cache.update.MutationOutcome;
import io.ringcache.cache.update.Update;
import io.ringcache.cache.update.UpdateOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A running command's way to the cache. It fetches no value without room for it in the budget. A
 * command makes one call at a time, from any thread. The values that it reads may be {@linkplain
 * Bytes#shared shared}, and last only until its reply is written.
 */
public final class CommandContext {
  /** The old value, the new one, and the new one in a frame for each of two nodes. */
  static final int COPIES_IN_AN_UPDATE = 4;

  private static final int PART_BYTES = 1 << 20;

  private final ServerContext server;
  private final Pipeline pipeline;
  private final PendingCommand pending;
  private final Cache cache;

  CommandContext(ServerContext server, Pipeline pipeline, PendingCommand pending) {
    this.server = server;
    this.pipeline = pipeline;
    this.pending = pending;
    this.cache = server.backend().cache();
  }

  public long nowMillis() {
    return cache.nowMillis();
  }

  public Keyspace keyspace() {
    return server.backend().keyspace();
  }

  /** Finds an entry without its value. The size that it gives may be that of a compressed form. */
  public CompletableFuture<Optional<Found>> find(Bytes key) {
    return measureAll(List.of(key)).thenApply(all -> all.get(0));
  }

  /** The same with the true size, which may take a second request. */
  public CompletableFuture<Optional<Found>> measure(Bytes key) {
    return cache.read(key, 0);
  }

  public CompletableFuture<List<Optional<Found>>> measureAll(List<Bytes> keys) {
    return cache.readAll(keys, 0);
  }

  /** Finds an entry with its value, and makes something of it. */
  public <T> CompletableFuture<T> read(Bytes key, Function<Optional<Found>, T> use) {
    return readWithinLimit(List.of(key))
        .thenCompose(one -> withValue(key, one.get(0)))
        .thenApply(use);
  }

  /** Words some of the results of a multi-get, which follow those of the part before. */
  public interface PartOfReply {
    CommandReply of(List<Optional<Found>> results, boolean first, boolean last);
  }

  /**
   * Replies with the values of many keys. A large reply is fetched and sent a part at a time, each
   * when the client has taken the one before. If a later part cannot be had, the connection is
   * closed: no protocol lets a reply that has begun turn into an error.
   */
  public CompletableFuture<CommandReply> readAll(List<Bytes> keys, PartOfReply part) {
    return readWithinLimit(keys)
        .thenCompose(
            results -> {
              for (Optional<Found> found : results) {
                if (!BudgetedReads.isWhole(found)) {
                  return sendFrom(0, keys, results, part, null);
                }
              }
              pipeline.count(results);
              return CompletableFuture.completedFuture(part.of(results, true, true));
            });
  }

  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    return cache.write(change, condition);
  }

  /** Applies changes to distinct keys, each by itself. */
  public CompletableFuture<List<WriteOutcome>> writeAll(List<Change> changes) {
    return cache.writeAll(changes);
  }

  public CompletableFuture<UpdateOutcome> update(Bytes key, Update update) {
    return update(key, update, 0);
  }

  /** It claims room for the value only if the nodes decline, and that has to be fetched. */
  public CompletableFuture<MutationOutcome> mutate(Bytes key, Mutation mutation) {
    return server.backend().updates().mutate(key, pending.valueLimit, roomToUpdate(0), mutation);
  }

  /** Updates the keys one after another, and keeps what they held. */
  public CompletableFuture<List<UpdateOutcome>> updateEach(List<Bytes> keys, Update update) {
    List<UpdateOutcome> results = new ArrayList<>();
    CompletableFuture<Long> keptBytes = CompletableFuture.completedFuture(0L);
    for (Bytes key : keys) {
      keptBytes =
          keptBytes.thenCompose(
              kept ->
                  keep(kept)
                      .thenCompose(granted -> update(key, update, kept))
                      .thenApply(
                          updated -> {
                            results.add(updated);
                            Entry before = updated.before();
                            return kept + (before == null ? 0 : before.value().length());
                          }));
    }
    return keptBytes.thenApply(unused -> results);
  }

  /** Claims this much in all for the reply. It fails if that is more than a reply may have. */
  public CompletableFuture<Void> keep(long replyBytes) {
    if (replyBytes > BudgetedReads.MAX_BULK_BYTES) {
      String message = "the reply is over the limit of %d MiB; ask for fewer keys";
      return CompletableFuture.failedFuture(
          new BadCommandException(message.formatted(BudgetedReads.MAX_BULK_BYTES >> 20)));
    }
    return replyBytes == 0 ? CompletableFuture.completedFuture(null) : claim(replyBytes);
  }

  private CompletableFuture<List<Optional<Found>>> readWithinLimit(List<Bytes> keys) {
    return cache.readShared(keys, pending.valueLimit, value -> pipeline.keep(pending, value));
  }

  private CompletableFuture<Void> claim(long bytes) {
    return pipeline.whenFirst(pending, null).thenCompose(claim -> claim.resize(bytes));
  }

  CompletableFuture<Optional<Found>> withValue(Bytes key, Optional<Found> found) {
    CompletableFuture<Optional<Found>> whole =
        BudgetedReads.isWhole(found)
            ? CompletableFuture.completedFuture(found)
            : pipeline
                .whenFirst(pending, null)
                .thenCompose(claim -> BudgetedReads.sharing(cache).withValue(key, found, claim));
    return whole.thenApply(
        result -> {
          pipeline.count(result);
          return result;
        });
  }

  private CompletableFuture<CommandReply> sendFrom(
      int from,
      List<Bytes> keys,
      List<Optional<Found>> measured,
      PartOfReply part,
      @Nullable CommandReply before) {
    int count = keys.size();
    return pipeline
        .whenFirst(pending, before)
        .thenCompose(
            claim ->
                claim
                    .atLeast(from == 0 ? roomForAnyPart(keys, measured) : 0)
                    .thenCompose(
                        granted ->
                            BudgetedReads.sharing(cache)
                                .withValues(
                                    keys.subList(from, count),
                                    measured.subList(from, count),
                                    PART_BYTES,
                                    claim)))
        .thenCompose(
            results -> {
              pipeline.count(results);
              int to = from + results.size();
              CommandReply reply = part.of(results, from == 0, to == count);
              return to == count
                  ? CompletableFuture.completedFuture(reply)
                  : sendFrom(to, keys, measured, part, reply);
            });
  }

  /** Claimed at the start, so that a shortage of memory is an error and not half a reply. */
  private static long roomForAnyPart(List<Bytes> keys, List<Optional<Found>> measured) {
    IntSummaryStatistics sizes =
        measured.stream().flatMap(Optional::stream).mapToInt(Found::valueBytes).summaryStatistics();
    // A value's limit is rounded up to at most twice its size.
    return sizes.getSum() <= PART_BYTES
        ? 0
        : BudgetedReads.costOf(keys) + 2L * Math.max(PART_BYTES, sizes.getMax());
  }

  private CompletableFuture<UpdateOutcome> update(Bytes key, Update update, long keptBytes) {
    return server
        .backend()
        .updates()
        .apply(key, pending.valueLimit, roomToUpdate(keptBytes), update);
  }

  private Refetch.Room roomToUpdate(long keptBytes) {
    return limit -> {
      pipeline.sawValue((int) limit);
      return claim(keptBytes + COPIES_IN_AN_UPDATE * limit);
    };
  }
}
