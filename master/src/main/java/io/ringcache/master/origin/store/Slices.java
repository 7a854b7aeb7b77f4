package io.ringcache.master.origin.store;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.master.admission.Budget;
import io.ringcache.master.admission.Budget.Claim;
import io.ringcache.master.coordinator.Cache;
import io.ringcache.master.coordinator.Outcome;
import io.ringcache.master.origin.body.Piece;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;

/** The slices of large bodies in the cluster. Each is written once, and any may be evicted. */
public final class Slices {
  /** They outlive their answer by this, for callers who are still reading. */
  private static final long SPARE_MILLIS = Duration.ofMinutes(5).toMillis();

  private final Cache cache;
  private final Budget budget;

  public Slices(Cache cache, Budget budget) {
    this.cache = cache;
    this.budget = budget;
  }

  /** The caller must close the piece's claim. */
  public CompletableFuture<Optional<Piece>> read(long bodyId, long index, boolean last) {
    Claim claim = budget.open(ForkJoinPool.commonPool());
    return claim
        .resize(Piece.SLICE_BYTES)
        .thenCompose(granted -> cache.read(Keys.ofSlice(bodyId, index), Piece.SLICE_BYTES))
        .thenApply(
            found ->
                found
                    .filter(Found::hasValue)
                    .map(
                        it ->
                            new Piece(
                                ByteBuffer.wrap(it.entry().value().array()), last, claim, false)))
        .whenComplete(
            (piece, failure) -> {
              if (failure != null || piece.isEmpty()) {
                claim.close();
              }
            });
  }

  public CompletableFuture<Boolean> lacks(long bodyId, long index) {
    return cache
        .readAll(List.of(Keys.ofSlice(bodyId, index)), 0)
        .thenApply(found -> found.get(0).isEmpty());
  }

  /** The piece must be whole, as it was fetched. */
  public CompletableFuture<Outcome> write(
      long bodyId, long index, Piece piece, long keepUntilMillis) {
    Bytes value = Bytes.wrap(piece.bytes().array());
    return cache.write(
        new Change.Put(Keys.ofSlice(bodyId, index), value, keepUntilMillis + SPARE_MILLIS, 0),
        Condition.ALWAYS);
  }
}
