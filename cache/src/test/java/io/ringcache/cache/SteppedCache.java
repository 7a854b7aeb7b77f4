package io.ringcache.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A cache in a map that does nothing until the test says so. One thread uses it. */
public final class SteppedCache implements Cache, Keyspace {
  public long nowMillis = 1_800_000_000_000L;

  /** Fails every operation while it is set. */
  public @Nullable RuntimeException failure;

  public int writes;

  private final Map<Bytes, Entry> entries = new LinkedHashMap<>();
  private final Deque<Runnable> pending = new ArrayDeque<>();
  private long version = 100;

  public int pendingCount() {
    return pending.size();
  }

  public void runOldest() {
    pending.removeFirst().run();
  }

  /** Runs everything, the newest first: the worst order for a caller that relies on any. */
  public boolean runAll() {
    boolean any = !pending.isEmpty();
    while (!pending.isEmpty()) {
      pending.removeLast().run();
    }
    return any;
  }

  public void put(String key, String value) {
    apply(new Change.Put(Bytes.utf8(key), Bytes.utf8(value), Entry.NEVER, 0), Condition.ALWAYS);
  }

  public Optional<Entry> live(Bytes key) {
    return Optional.ofNullable(entries.get(key)).filter(entry -> entry.isLiveAt(nowMillis));
  }

  @Override
  public long nowMillis() {
    return nowMillis;
  }

  @Override
  public CompletableFuture<Optional<Found>> read(Bytes key, int maxValueBytes) {
    return later(() -> find(key, maxValueBytes));
  }

  @Override
  public CompletableFuture<List<Optional<Found>>> readAll(List<Bytes> keys, int maxValueBytes) {
    return later(() -> keys.stream().map(key -> find(key, maxValueBytes)).toList());
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    writes++;
    return later(() -> apply(change, condition));
  }

  @Override
  public CompletableFuture<List<WriteOutcome>> writeAll(List<Change> changes) {
    assertThat(changes.stream().map(Change::key)).doesNotHaveDuplicates();
    return later(() -> changes.stream().map(change -> apply(change, Condition.ALWAYS)).toList());
  }

  @Override
  public CompletableFuture<Page> scan(long cursor, int count) {
    return later(
        () -> {
          List<Bytes> keys = liveKeys().skip(cursor).limit(count).toList();
          return new Page(keys, keys.size() < count ? 0 : cursor + count);
        });
  }

  @Override
  public CompletableFuture<Long> count() {
    return later(() -> liveKeys().count());
  }

  @Override
  public CompletableFuture<Long> purge(Bytes prefix) {
    throw new UnsupportedOperationException("no protocol of these tests purges");
  }

  @Override
  public CompletableFuture<Void> flush() {
    return later(() -> entries).thenAccept(Map::clear);
  }

  private Stream<Bytes> liveKeys() {
    return entries.keySet().stream().filter(key -> live(key).isPresent());
  }

  private Optional<Found> find(Bytes key, int maxValueBytes) {
    return live(key)
        .map(
            it -> {
              Bytes value = it.value().length() <= maxValueBytes ? it.value() : Bytes.EMPTY;
              return new Found(
                  new Entry(key, value, it.version(), it.expiresAtMillis(), it.flags(), false),
                  it.value().length());
            });
  }

  private WriteOutcome apply(Change change, Condition condition) {
    Entry old = live(change.key()).orElse(null);
    if (!condition.holdsFor(old)) {
      return new WriteOutcome(false, old != null, 0);
    }
    entries.put(change.key(), change.toEntry(++version, nowMillis));
    return new WriteOutcome(true, old != null, version);
  }

  private <T> CompletableFuture<T> later(Supplier<T> work) {
    CompletableFuture<T> result = new CompletableFuture<>();
    pending.add(
        () -> {
          if (failure == null) {
            result.complete(work.get());
          } else {
            result.completeExceptionally(failure);
          }
        });
    return result;
  }
}
