package io.ringcache.master.control.console;

import io.ringcache.cache.Cache;
import io.ringcache.cache.MutationReport;
import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;

/** Counts written keys, which request metrics cannot: a POST may be a read, or many writes. */
final class CountedCache implements Cache {
  private final Cache cache;
  private final LongAdder writes;

  CountedCache(Cache cache, LongAdder writes) {
    this.cache = cache;
    this.writes = writes;
  }

  @Override
  public long nowMillis() {
    return cache.nowMillis();
  }

  /** A read of one key may do more than a batch of one: see {@link Found#valueBytes}. */
  @Override
  public CompletableFuture<Optional<Found>> read(Bytes key, int maxValueBytes) {
    return cache.read(key, maxValueBytes);
  }

  @Override
  public void readEach(List<Bytes> keys, int maxValueBytes, ResultSink<Optional<Found>> sink) {
    cache.readEach(keys, maxValueBytes, sink);
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    writes.increment();
    return cache.write(change, condition);
  }

  @Override
  public CompletableFuture<Optional<MutationReport>> mutate(Bytes key, List<Mutation> mutations) {
    return cache
        .mutate(key, mutations)
        .thenApply(
            outcome -> {
              if (outcome.isPresent() && outcome.get().write().applied()) {
                writes.increment();
              }
              return outcome;
            });
  }

  @Override
  public void writeEach(List<Change> changes, ResultSink<WriteOutcome> sink) {
    writes.add(changes.size());
    cache.writeEach(changes, sink);
  }
}
