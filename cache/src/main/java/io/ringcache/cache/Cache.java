package io.ringcache.cache;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The operations that every protocol decodes its requests into. Any thread may call them.
 *
 * <p>Every future completes within a bounded time, usually on an event loop, so what depends on it
 * must not block. It fails with a {@link CacheException} when the cluster cannot do what was asked.
 */
public interface Cache {
  /** Cluster time, which expiry times are set by and compared with. */
  long nowMillis();

  /** Finds the key's live entry. A value over {@code maxValueBytes} is measured but not fetched. */
  CompletableFuture<Optional<Found>> read(Bytes key, int maxValueBytes);

  /** Reads many keys in one batch per node. The results are in the order of the keys. */
  CompletableFuture<List<Optional<Found>>> readAll(List<Bytes> keys, int maxValueBytes);

  /** Applies the change on every copy if the condition holds. */
  CompletableFuture<WriteOutcome> write(Change change, Condition condition);

  /**
   * Applies changes to distinct keys in one batch per node. If any is too large, none is applied.
   * After another kind of failure some may have been.
   */
  CompletableFuture<List<WriteOutcome>> writeAll(List<Change> changes);
}
