package io.ringcache.master.protocol.http;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A cache in a map, with a clock that the test moves, answering from one thread of its own. */
final class MemoryCache implements Cache, AutoCloseable {
  final AtomicLong clockMillis = new AtomicLong(1_000_000);
  final Map<Bytes, Entry> entries = new ConcurrentHashMap<>();
  volatile @Nullable CacheException failure;
  volatile Runnable afterRead = () -> {};

  private final ExecutorService loop = Executors.newSingleThreadExecutor();
  private final AtomicLong versions = new AtomicLong();

  @Override
  public long nowMillis() {
    return clockMillis.get();
  }

  @Override
  public CompletableFuture<Optional<Found>> read(Bytes key, int maxValueBytes) {
    return readAll(List.of(key), maxValueBytes).thenApply(results -> results.get(0));
  }

  @Override
  public CompletableFuture<List<Optional<Found>>> readAll(List<Bytes> keys, int maxValueBytes) {
    return onLoop(
        () -> {
          List<Optional<Found>> results =
              keys.stream()
                  .map(key -> live(key).map(entry -> found(entry, maxValueBytes)))
                  .toList();
          afterRead.run();
          return results;
        });
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    return onLoop(() -> apply(change, condition));
  }

  @Override
  public CompletableFuture<List<WriteOutcome>> writeAll(List<Change> changes) {
    assertThat(changes.stream().map(Change::key).distinct().count()).isEqualTo(changes.size());
    return onLoop(() -> changes.stream().map(change -> apply(change, Condition.ALWAYS)).toList());
  }

  @Override
  public void close() {
    loop.shutdown();
  }

  void put(String key, byte[] value) {
    apply(new Change.Put(Bytes.utf8(key), Bytes.wrap(value), Entry.NEVER, 0), Condition.ALWAYS);
  }

  private WriteOutcome apply(Change change, Condition condition) {
    Entry old = live(change.key()).orElse(null);
    if (!condition.holdsFor(old)) {
      return new WriteOutcome(false, old != null, 0);
    }
    long version = versions.incrementAndGet();
    entries.put(change.key(), change.toEntry(version, nowMillis()));
    return new WriteOutcome(true, old != null, version);
  }

  private Optional<Entry> live(Bytes key) {
    return Optional.ofNullable(entries.get(key)).filter(entry -> entry.isLiveAt(nowMillis()));
  }

  private static Found found(Entry entry, int maxValueBytes) {
    int size = entry.value().length();
    Entry bare = Entry.of(entry.key(), Bytes.EMPTY, entry.version(), entry.expiresAtMillis());
    return new Found(size <= maxValueBytes ? entry : bare, size);
  }

  private <T> CompletableFuture<T> onLoop(Supplier<T> work) {
    CacheException refusal = failure;
    return refusal == null
        ? CompletableFuture.supplyAsync(work, loop)
        : CompletableFuture.failedFuture(refusal);
  }
}
