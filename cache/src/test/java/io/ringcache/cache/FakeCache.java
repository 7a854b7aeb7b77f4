package io.ringcache.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Draft;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.Mutation;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A cache in a map, with a clock that stands until the test moves it. Any thread may call it,
 * unless it is {@link #stepped}.
 */
public final class FakeCache implements Cache, Keyspace {
  public final AtomicLong clockMillis = new AtomicLong(1_800_000_000_000L);

  /** Tombstones and expired entries too. */
  public final Map<Bytes, Entry> entries = new ConcurrentSkipListMap<>();

  /** Fails every operation while it is set. */
  public volatile @Nullable RuntimeException failure;

  /** A larger value is refused as {@code TOO_LARGE}. */
  public volatile int roomBytes = Entry.MAX_VALUE_BYTES;

  /** Sees each change first, and may throw as the cluster would fail. */
  public volatile Consumer<Change> beforeWrite = change -> {};

  /** Sees each key that is read first, and may throw likewise. */
  public volatile Consumer<Bytes> beforeRead = key -> {};

  /** Makes what a sink that takes shared values is lent for a large one. */
  public volatile UnaryOperator<Bytes> share = value -> Bytes.wrap(value.array());

  /** Runs between a read and its answer. */
  public volatile Runnable afterRead = () -> {};

  /** False to be like a cluster whose nodes only get and put whole values. */
  public volatile boolean hasCurrentNodes = true;

  /** Counts the changes that it was given. */
  public int writes;

  /** How many mutations each call so far has had. */
  public final List<Integer> mutationCalls = new ArrayList<>();

  /** The {@code maxValueBytes} of each read so far. */
  public final List<Integer> readLimits = new ArrayList<>();

  private final Deque<Runnable> pending = new ArrayDeque<>();
  private final Executor executor;
  private long version = 100;

  private FakeCache(@Nullable Executor executor) {
    this.executor = executor == null ? pending::add : executor;
  }

  /** Does nothing until the test calls {@link #runOldest} or {@link #runAll}. */
  public static FakeCache stepped() {
    return new FakeCache(null);
  }

  /** Answers before each call returns. */
  public static FakeCache immediate() {
    return new FakeCache(Runnable::run);
  }

  /** Answers from the executor, as the cluster does from an event loop. */
  public static FakeCache answeringOn(Executor executor) {
    return new FakeCache(executor);
  }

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

  public void advanceSeconds(int seconds) {
    clockMillis.addAndGet(seconds * 1000L);
  }

  public void put(String key, String value) {
    put(key, Bytes.utf8(value).array());
  }

  public void put(String key, byte[] value) {
    apply(new Change.Put(Bytes.utf8(key), Bytes.wrap(value), Entry.NEVER, 0), Condition.ALWAYS);
  }

  public Optional<Entry> live(Bytes key) {
    return Optional.ofNullable(entries.get(key)).filter(entry -> entry.isLiveAt(nowMillis()));
  }

  @Override
  public long nowMillis() {
    return clockMillis.get();
  }

  @Override
  public void readEach(List<Bytes> keys, int maxValueBytes, ResultSink<Optional<Found>> sink) {
    for (int i = 0; i < keys.size(); i++) {
      Bytes key = keys.get(i);
      CompletableFuture<Optional<Found>> read = later(() -> noteAndFind(key, maxValueBytes));
      if (sink.takesSharedValues()) {
        lend(sink, i, read);
      } else {
        sink.await(i, read);
      }
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the sink.
  private void lend(
      ResultSink<Optional<Found>> sink, int index, CompletableFuture<Optional<Found>> read) {
    read.whenComplete(
        (found, failed) -> {
          if (failed != null
              || found.isEmpty()
              || found.get().entry().value().length() < Bytes.LARGE) {
            sink.await(index, read);
            return;
          }
          Entry entry = found.get().entry();
          Bytes value = share.apply(entry.value());
          sink.succeed(
              index,
              Optional.of(
                  Found.whole(
                      new Entry(
                          entry.key(),
                          value,
                          entry.version(),
                          entry.expiresAtMillis(),
                          entry.flags(),
                          false))));
          value.release();
        });
  }

  @Override
  public CompletableFuture<Optional<Bytes>> readStart(Bytes key, long version, int count) {
    return later(
        () ->
            live(key)
                .filter(entry -> hasCurrentNodes && entry.version() == version)
                .map(entry -> entry.value().start(count)));
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    synchronized (this) {
      writes++;
    }
    return later(() -> apply(change, condition));
  }

  @Override
  public CompletableFuture<Optional<MutationReport>> mutate(Bytes key, List<Mutation> mutations) {
    return hasCurrentNodes
        ? later(() -> Optional.of(apply(key, mutations)))
        : CompletableFuture.completedFuture(Optional.empty());
  }

  @Override
  public void writeEach(List<Change> changes, ResultSink<WriteOutcome> sink) {
    assertThat(changes.stream().map(Change::key)).doesNotHaveDuplicates();
    for (int i = 0; i < changes.size(); i++) {
      sink.await(i, write(changes.get(i), Condition.ALWAYS));
    }
  }

  @Override
  public CompletableFuture<Page> scan(KeyPattern pattern, long cursor, int count) {
    return later(
        () -> {
          List<Bytes> keys = liveKeys().skip(cursor).limit(count).toList();
          return new Page(
              keys.stream().filter(pattern).toList(), keys.size() < count ? 0 : cursor + count);
        });
  }

  @Override
  public CompletableFuture<Long> count() {
    return later(() -> liveKeys().count());
  }

  @Override
  public CompletableFuture<Long> purge(Bytes prefix) {
    throw new UnsupportedOperationException("a purge by prefix needs real nodes");
  }

  @Override
  public CompletableFuture<Void> flush() {
    return later(() -> entries).thenAccept(Map::clear);
  }

  private Stream<Bytes> liveKeys() {
    return entries.keySet().stream().filter(key -> live(key).isPresent());
  }

  private Optional<Found> noteAndFind(Bytes key, int maxValueBytes) {
    beforeRead.accept(key);
    Optional<Found> found = find(key, maxValueBytes);
    readLimits.add(maxValueBytes);
    afterRead.run();
    return found;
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

  private synchronized WriteOutcome apply(Change change, Condition condition) {
    beforeWrite.accept(change);
    if (change instanceof Change.Put put && put.value().length() > roomBytes) {
      throw new CacheException(CacheException.Kind.TOO_LARGE, "no room");
    }
    Entry old = live(change.key()).orElse(null);
    if (!condition.holdsFor(old)) {
      boolean confirms = old != null && condition.equals(Condition.NEVER);
      return new WriteOutcome(false, old != null, confirms ? old.version() : 0);
    }
    Entry entry = change.toEntry(++version, nowMillis());
    // A shared value lasts only until the write is answered, unless it is copied.
    entry.value().array();
    entries.put(change.key(), entry);
    return new WriteOutcome(true, old != null, version);
  }

  private MutationReport apply(Bytes key, List<Mutation> mutations) {
    mutationCalls.add(mutations.size());
    Draft draft = new Draft(key, live(key).map(Found::whole).orElse(null), nowMillis());
    WriteOutcome refused = new WriteOutcome(false, draft.isLive(), 0);
    List<Mutation.Effect> effects = draft.applyAll(mutations);
    return new MutationReport(
        effects, draft.isChanged() ? apply(draft.toChange(), Condition.ALWAYS) : refused);
  }

  private <T> CompletableFuture<T> later(Supplier<T> work) {
    CompletableFuture<T> result = new CompletableFuture<>();
    executor.execute(
        () -> {
          RuntimeException refusal = failure;
          if (refusal == null) {
            result.completeAsync(() -> atomically(work), Runnable::run);
          } else {
            result.completeExceptionally(refusal);
          }
        });
    return result;
  }

  private synchronized <T> T atomically(Supplier<T> work) {
    return work.get();
  }
}
