package io.ringcache.bench;

import io.ringcache.auxiliary.store.PutResult;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** A node's store with 100,000 entries of 100 bytes, asked at random. */
@State(Scope.Thread)
public class StoreBenchmark {
  private final Store store = new Store(new StoreLimits(256 << 20, Long.MAX_VALUE), 1);
  private final Bytes value = Bytes.wrap(new byte[100]);
  private final BenchmarkKeys keys = new BenchmarkKeys();
  private long version;

  @Setup
  public void fill() {
    keys.all().forEach(this::put);
  }

  @Benchmark
  public @Nullable Found get() {
    return store.get(keys.next(), Entry.MAX_VALUE_BYTES);
  }

  @Benchmark
  public PutResult overwrite() {
    return put(keys.next());
  }

  private PutResult put(Bytes key) {
    return store.put(Entry.of(key, value, ++version, Entry.NEVER), 0);
  }
}
