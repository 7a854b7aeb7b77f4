package io.ringcache.readthrough.store;

import io.ringcache.cache.Cache;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.ByteRange;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.readthrough.body.BodyChunk;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;

/** The slices of large bodies in the cluster. Each is written once, and any may be evicted. */
public final class SliceStore {
  /** They outlive their answer by this, for callers who are still reading. */
  private static final long SPARE_MILLIS = Duration.ofMinutes(5).toMillis();

  private final Cache cache;
  private final MemoryBudget budget;

  SliceStore(Cache cache, MemoryBudget budget) {
    this.cache = cache;
    this.budget = budget;
  }

  /** The caller must close the chunk's claim. */
  public CompletableFuture<Optional<BodyChunk>> read(long bodyId, long index, boolean last) {
    List<Bytes> key = List.of(OriginKeys.ofSlice(bodyId, index));
    Claim claim = budget.open(ForkJoinPool.commonPool());
    return claim
        .resize(BodyChunk.SLICE_BYTES)
        .thenCompose(granted -> cache.readShared(key, BodyChunk.SLICE_BYTES, claim::hold))
        .thenApply(one -> one.get(0).filter(Found::hasValue).map(it -> it.entry().value()))
        .thenApply(value -> value.map(it -> new BodyChunk(ByteRange.of(it), last, claim, false)))
        .whenComplete(
            (chunk, failure) -> {
              if (failure != null || chunk.isEmpty()) {
                claim.close();
              }
            });
  }

  public CompletableFuture<Boolean> lacks(long bodyId, long index) {
    return cache
        .readAll(List.of(OriginKeys.ofSlice(bodyId, index)), 0)
        .thenApply(found -> found.get(0).isEmpty());
  }

  /** The chunk must be whole, as it was fetched. */
  public CompletableFuture<WriteOutcome> write(
      long bodyId, long index, BodyChunk chunk, long keepUntilMillis) {
    Bytes value = chunk.bytes().source();
    return cache.write(
        new Change.Put(OriginKeys.ofSlice(bodyId, index), value, keepUntilMillis + SPARE_MILLIS, 0),
        Condition.ALWAYS);
  }
}
