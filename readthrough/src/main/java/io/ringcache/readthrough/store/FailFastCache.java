package io.ringcache.readthrough.store;

import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.readthrough.body.CoarseTimers;
import io.ringcache.readthrough.body.Futures;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The cache for callers who have an origin to turn to. It gives up sooner than the cluster does,
 * and while the cluster answers nothing at all it does not try.
 */
public final class FailFastCache implements Cache {
  private static final long PING_MILLIS = 250;

  private final Cache cache;
  private final CoarseTimers timers;
  private final long timeoutMillis;
  private final AtomicBoolean pinging = new AtomicBoolean();
  private volatile boolean isSilent;

  public FailFastCache(Cache cache, CoarseTimers timers, Duration timeout) {
    this.cache = cache;
    this.timers = timers;
    this.timeoutMillis = timeout.toMillis();
  }

  @Override
  public long nowMillis() {
    return cache.nowMillis();
  }

  @Override
  public void readEach(List<Bytes> keys, int maxValueBytes, ResultSink<Optional<Found>> sink) {
    passOn(keys.size(), readAll(keys, maxValueBytes), sink);
  }

  @Override
  public void writeEach(List<Change> changes, ResultSink<WriteOutcome> sink) {
    passOn(changes.size(), writeAll(changes), sink);
  }

  @Override
  public CompletableFuture<Optional<Found>> read(Bytes key, int maxValueBytes) {
    return withTimeout(() -> cache.read(key, maxValueBytes));
  }

  @Override
  public CompletableFuture<List<Optional<Found>>> readAll(List<Bytes> keys, int maxValueBytes) {
    return withTimeout(() -> cache.readAll(keys, maxValueBytes));
  }

  @Override
  public CompletableFuture<List<Optional<Found>>> readShared(
      List<Bytes> keys, int maxValueBytes, Consumer<Bytes> keeper) {
    return withTimeout(() -> cache.readShared(keys, maxValueBytes, keeper));
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    return withTimeout(() -> cache.write(change, condition));
  }

  @Override
  public CompletableFuture<List<WriteOutcome>> writeAll(List<Change> changes) {
    return withTimeout(() -> cache.writeAll(changes));
  }

  private <T> CompletableFuture<T> withTimeout(Supplier<CompletableFuture<T>> call) {
    if (isSilent) {
      return failedFuture(silence());
    }
    // A copy, since the cache may give one future to several callers.
    return timers.limit(call.get().copy(), timeoutMillis, this::onTimeout);
  }

  private static <T> void passOn(int count, CompletableFuture<List<T>> all, ResultSink<T> sink) {
    IntStream.range(0, count).forEach(i -> sink.await(i, all.thenApply(results -> results.get(i))));
  }

  private CacheException onTimeout() {
    if (!pinging.getAndSet(true)) {
      isSilent = true;
      ping();
    }
    return silence();
  }

  /** A new ping does not wait for the last, which may be stuck on the one node that is away. */
  private void ping() {
    Futures.inBackground(cache.read(OriginKeys.unused(), 0).thenRun(() -> isSilent = false));
    timers.after(
        PING_MILLIS,
        () -> {
          if (isSilent) {
            ping();
          } else {
            pinging.set(false);
          }
        });
  }

  private static CacheException silence() {
    return new CacheException(CacheException.Kind.UNAVAILABLE, "the nodes do not answer");
  }
}
