package io.ringcache.readthrough;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.Keyspace;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.ReservedKeys;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The cluster as a map, with a clock that stands until the test moves it. */
final class FakeNodes implements Cache, Keyspace {
  final AtomicLong clockMillis = new AtomicLong(1_800_000_000_000L);
  final Map<Bytes, Entry> entries = new ConcurrentHashMap<>();
  volatile int roomBytes = Entry.MAX_VALUE_BYTES;

  /** Sees each write first, and may throw as the cluster would fail. */
  volatile Consumer<Change> beforeWrite = change -> {};

  volatile boolean areDead;

  private long version;

  void pass(int seconds) {
    clockMillis.addAndGet(seconds * 1000L);
  }

  /** Loses the entries of a kind: s for slices, t for tags, p for the log of purges. */
  void evict(char kind) {
    assertThat(entries.keySet().removeIf(key -> kindOf(key) == kind)).isTrue();
  }

  static char kindOf(Bytes key) {
    return (char) key.array()[ReservedKeys.key(new byte[0]).length()];
  }

  @Override
  public long nowMillis() {
    return clockMillis.get();
  }

  @Override
  public CompletableFuture<Optional<Found>> read(Bytes key, int maxValueBytes) {
    return answer(() -> find(key, maxValueBytes));
  }

  @Override
  public CompletableFuture<List<Optional<Found>>> readAll(List<Bytes> keys, int maxValueBytes) {
    return answer(() -> keys.stream().map(key -> find(key, maxValueBytes)).toList());
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    return answer(() -> apply(change, condition));
  }

  @Override
  public CompletableFuture<List<WriteOutcome>> writeAll(List<Change> changes) {
    return answer(() -> changes.stream().map(change -> apply(change, Condition.ALWAYS)).toList());
  }

  @Override
  public CompletableFuture<Page> scan(long cursor, int count) {
    return answer(() -> new Page(List.copyOf(entries.keySet()), 0));
  }

  @Override
  public CompletableFuture<Long> count() {
    return answer(() -> (long) entries.size());
  }

  @Override
  public CompletableFuture<Long> purge(Bytes prefix) {
    throw new UnsupportedOperationException("a purge by prefix needs real nodes");
  }

  @Override
  public CompletableFuture<Void> flush() {
    entries.clear();
    return completedFuture(null);
  }

  private synchronized <T> CompletableFuture<T> answer(Supplier<T> work) {
    if (areDead) {
      return failedFuture(new CacheException(CacheException.Kind.UNAVAILABLE, "no node is up"));
    }
    return CompletableFuture.supplyAsync(work, Runnable::run);
  }

  private Optional<Found> find(Bytes key, int maxValueBytes) {
    return Optional.ofNullable(entries.get(key))
        .filter(entry -> entry.isLiveAt(nowMillis()))
        .map(
            entry -> {
              Entry bare = Entry.of(key, Bytes.EMPTY, entry.version(), entry.expiresAtMillis());
              int bytes = entry.value().length();
              return new Found(bytes <= maxValueBytes ? entry : bare, bytes);
            });
  }

  private WriteOutcome apply(Change change, Condition condition) {
    beforeWrite.accept(change);
    if (change instanceof Change.Put put && put.value().length() > roomBytes) {
      throw new CacheException(CacheException.Kind.TOO_LARGE, "no room");
    }
    Entry live = find(change.key(), 0).map(Found::entry).orElse(null);
    if (!condition.holdsFor(live)) {
      return new WriteOutcome(false, live != null, 0);
    }
    entries.put(change.key(), change.toEntry(++version, nowMillis()));
    return new WriteOutcome(true, live != null, version);
  }
}
