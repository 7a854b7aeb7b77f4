package io.ringcache.master.data.compression;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.MutationReport;
import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.cache.budget.Refetch;
import io.ringcache.common.compression.Codec;
import io.ringcache.common.compression.Envelope;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * Compresses values on their way to the nodes and expands them on their way back, so that the link,
 * the nodes' memory and their disks all carry the short form. Size limits apply to the client's
 * bytes: no value is expanded past the limit of its read, which is what its caller has room for.
 *
 * <p>Large values go through a thread of their own and may be overtaken there. As with any {@link
 * Cache}, a caller that needs an order waits for one operation before it starts the next.
 */
public final class CompressingCache implements Cache {
  /** Expanding is about four times as fast as compressing. */
  private static final int LIGHT_EXPANSION_BYTES = 4 * Codec.LIGHT_WORK_BYTES;

  private static final int LIGHT_BATCH_BYTES = 1 << 20;

  /** Expanding this much costs what handing it to another thread does. */
  private static final int HAND_OVER_BYTES = 4 << 10;

  private final Cache stored;
  private final MemoryBudget budget;
  private final ValueCompressor compressor;
  private final CompressionPool workers = new CompressionPool();

  /**
   * @param wanted whether to compress what is written now; what is read is expanded either way
   */
  public CompressingCache(
      Cache stored, BooleanSupplier wanted, MemoryBudget budget, CollectorRegistry metrics) {
    this.stored = stored;
    this.budget = budget;
    this.compressor = new ValueCompressor(wanted, metrics);
  }

  @Override
  public long nowMillis() {
    return stored.nowMillis();
  }

  @Override
  public CompletableFuture<Optional<Found>> read(Bytes key, int maxValueBytes) {
    return maxValueBytes == 0
        ? stored.read(key, 0).thenCompose(found -> measured(key, found))
        : Cache.super.read(key, maxValueBytes);
  }

  @Override
  public void readEach(List<Bytes> keys, int maxValueBytes, ResultSink<Optional<Found>> sink) {
    stored.readEach(keys, storedLimit(maxValueBytes), new Expanding(sink, maxValueBytes));
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    int work = compressor.workToPack(change);
    return work == 0
        ? stored.write(change, condition)
        : packed(work, () -> compressor.pack(change))
            .thenCompose(it -> stored.write(it, condition));
  }

  /** The nodes decline what would touch an envelope. */
  @Override
  public CompletableFuture<Optional<MutationReport>> mutate(Bytes key, List<Mutation> mutations) {
    return stored.mutate(key, mutations);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the sink.
  public void writeEach(List<Change> changes, ResultSink<WriteOutcome> sink) {
    long work = 0;
    BitSet toPack = new BitSet(0);
    for (int i = 0; i < changes.size(); i++) {
      int bytes = compressor.workToPack(changes.get(i));
      if (bytes > 0) {
        toPack.set(i);
        work += bytes;
      }
    }
    if (work == 0) {
      stored.writeEach(changes, sink);
      return;
    }
    packed(work, () -> pack(changes, toPack))
        .whenComplete(
            (packed, failure) -> {
              if (failure == null) {
                stored.writeEach(packed, sink);
              } else {
                sink.refuse(failure);
              }
            });
  }

  private List<Change> pack(List<Change> changes, BitSet chosen) {
    List<Change> packed = new ArrayList<>(changes);
    chosen.stream().forEach(i -> packed.set(i, compressor.pack(changes.get(i))));
    return packed;
  }

  private <T> CompletableFuture<T> packed(long workBytes, Supplier<T> packing) {
    return workBytes <= Codec.LIGHT_WORK_BYTES
        ? CompletableFuture.supplyAsync(packing, Runnable::run)
        : workers.run(packing);
  }

  /** Only the envelope knows the size of its value, so the header of what may be one is read. */
  private CompletableFuture<Optional<Found>> measured(Bytes key, Optional<Found> found) {
    if (found.isEmpty()
        || found.get().hasValue()
        || !Envelope.mayHaveLength(found.get().valueBytes())) {
      return completedFuture(opened(found, 0));
    }
    Entry entry = found.get().entry();
    int storedBytes = found.get().valueBytes();
    return stored
        .readStart(key, entry.version(), Envelope.HEADER_BYTES)
        .thenCompose(
            start ->
                start.isPresent()
                    ? completedFuture(
                        Optional.of(new Found(entry, Envelope.sizeOf(start.get(), storedBytes))))
                    : measuredWhole(key, found));
  }

  private CompletableFuture<Optional<Found>> measuredWhole(Bytes key, Optional<Found> found) {
    Claim claim = budget.open(ForkJoinPool.commonPool());
    return Refetch.one(
            found, Refetch::leftOutBytes, claim::resize, limit -> stored.read(key, limit))
        .thenApply(whole -> opened(whole, 0))
        .whenComplete((measured, failure) -> claim.close());
  }

  /** A value that fits the limit must be fetched even if its envelope is the longer. */
  private static int storedLimit(int maxValueBytes) {
    return maxValueBytes == 0
        ? 0
        : Math.min(maxValueBytes, Entry.MAX_VALUE_BYTES) + Envelope.MAX_OVERHEAD_BYTES;
  }

  private static int workToOpen(Optional<Found> found, int maxValueBytes) {
    Bytes value = found.isEmpty() ? Bytes.EMPTY : found.get().entry().value();
    int size = Envelope.is(value) ? Envelope.sizeOf(value) : 0;
    return size <= maxValueBytes ? size : 0;
  }

  private static Optional<Found> opened(Optional<Found> found, int maxValueBytes) {
    if (found.isEmpty() || !found.get().hasValue()) {
      return found;
    }
    Entry entry = found.get().entry();
    int size = Envelope.sizeOf(entry.value());
    if (size > maxValueBytes) {
      return Optional.of(new Found(withValue(entry, Bytes.EMPTY), size));
    }
    if (!Envelope.is(entry.value())) {
      return found;
    }
    try {
      return Optional.of(new Found(withValue(entry, Envelope.open(entry.value())), size));
    } catch (IOException e) {
      throw new CacheException(
          CacheException.Kind.UNAVAILABLE,
          "the value of '%s' cannot be expanded: %s".formatted(entry.key(), e.getMessage()));
    }
  }

  /** Opens the envelopes of a batch as they come: at once while that is light work in all. */
  private final class Expanding implements ResultSink<Optional<Found>> {
    private final ResultSink<Optional<Found>> sink;
    private final int maxValueBytes;

    /** A count that another thread misses only moves a little work. */
    private long workBytes;

    Expanding(ResultSink<Optional<Found>> sink, int maxValueBytes) {
      this.sink = sink;
      this.maxValueBytes = maxValueBytes;
    }

    @Override
    public void succeed(int index, Optional<Found> found) {
      Bytes value = found.isEmpty() ? Bytes.EMPTY : found.get().entry().value();
      if (value.length() <= maxValueBytes && !Envelope.is(value)) {
        sink.succeed(index, found);
        return;
      }
      // A value that was only lent must outlast this call, and the copy that this makes does.
      value.array();
      int work = workToOpen(found, maxValueBytes);
      workBytes += work;
      boolean light =
          work <= (workBytes <= LIGHT_BATCH_BYTES ? LIGHT_EXPANSION_BYTES : HAND_OVER_BYTES);
      Supplier<Optional<Found>> open = () -> opened(found, maxValueBytes);
      sink.await(
          index, light ? CompletableFuture.supplyAsync(open, Runnable::run) : workers.run(open));
    }

    @Override
    public boolean takesSharedValues() {
      return sink.takesSharedValues();
    }

    @Override
    public void fail(int index, Throwable failure) {
      sink.fail(index, failure);
    }

    @Override
    public void refuse(Throwable failure) {
      sink.refuse(failure);
    }
  }

  private static Entry withValue(Entry entry, Bytes value) {
    return new Entry(
        entry.key(), value, entry.version(), entry.expiresAtMillis(), entry.flags(), false);
  }
}
