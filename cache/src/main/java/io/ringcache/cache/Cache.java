package io.ringcache.cache;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * The operations that every protocol decodes its requests into. Any thread may call them.
 *
 * <p>A pipeline, a multi-get and a bulk call are each one batch, and one key is a batch of one; the
 * methods with futures are adapters. Every result comes within a bounded time, usually on an event
 * loop, so what depends on it must not block. It fails with a {@link CacheException} when the
 * cluster cannot do what was asked.
 */
public interface Cache {
  /** Cluster time, which expiry times are set by and compared with. */
  long nowMillis();

  /**
   * Finds each key's live entry. A value over {@code maxValueBytes} is measured but not fetched.
   */
  void readEach(List<Bytes> keys, int maxValueBytes, ResultSink<Optional<Found>> sink);

  /** Applies changes to distinct keys, on every copy. If any is too large, all are refused. */
  void writeEach(List<Change> changes, ResultSink<WriteOutcome> sink);

  /**
   * The first bytes of the value that a read has found at this version. It is empty if they cannot
   * be had so cheaply, as when the key has changed since; the caller then reads the whole.
   */
  default CompletableFuture<Optional<Bytes>> readStart(Bytes key, long version, int count) {
    return CompletableFuture.completedFuture(Optional.empty());
  }

  /** Applies the change on every copy if the condition holds. */
  CompletableFuture<WriteOutcome> write(Change change, Condition condition);

  /**
   * Has the nodes apply the mutations in turn, as one conditional write. The result is empty if
   * they cannot, and have done nothing. Callers use {@code Updates}, which then reads and writes
   * the value.
   */
  default CompletableFuture<Optional<MutationReport>> mutate(Bytes key, List<Mutation> mutations) {
    return CompletableFuture.completedFuture(Optional.empty());
  }

  default CompletableFuture<Optional<Found>> read(Bytes key, int maxValueBytes) {
    CompletableFuture<Optional<Found>> result = new CompletableFuture<>();
    readEach(List.of(key), maxValueBytes, ResultSink.of(result));
    return result;
  }

  /** The results are in the order of the keys. */
  default CompletableFuture<List<Optional<Found>>> readAll(List<Bytes> keys, int maxValueBytes) {
    CompletableFuture<List<Optional<Found>>> results = new CompletableFuture<>();
    readEach(keys, maxValueBytes, ResultSink.gathering(keys.size(), results));
    return results;
  }

  /**
   * As {@link #readAll}, but large values may come {@linkplain Bytes#shared shared}.
   *
   * @param keeper is lent each of those, on any thread, and must retain or copy it. It may be
   *     called even after the result has failed.
   */
  default CompletableFuture<List<Optional<Found>>> readShared(
      List<Bytes> keys, int maxValueBytes, Consumer<Bytes> keeper) {
    CompletableFuture<List<Optional<Found>>> results = new CompletableFuture<>();
    readEach(
        keys, maxValueBytes, new KeepingSink(keeper, ResultSink.gathering(keys.size(), results)));
    return results;
  }

  /** After a failure other than a refusal, some of the changes may have been applied. */
  default CompletableFuture<List<WriteOutcome>> writeAll(List<Change> changes) {
    CompletableFuture<List<WriteOutcome>> results = new CompletableFuture<>();
    writeEach(changes, ResultSink.gathering(changes.size(), results));
    return results;
  }
}
