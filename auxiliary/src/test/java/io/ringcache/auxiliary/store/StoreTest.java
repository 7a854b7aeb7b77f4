package io.ringcache.auxiliary.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.auxiliary.store.PutResult.Kind;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.EntrySlice;
import io.ringcache.common.entry.Found;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StoreTest {
  private static final int ANY_SIZE = Integer.MAX_VALUE;

  private final AtomicLong versions = new AtomicLong();
  private Store store = new Store(bytes(16 << 20), 1);

  @AfterEach
  void structureIsSound() {
    StoreStructure.validate(store);
  }

  @Test
  void aTypicalEntryTakesUnder160Bytes() {
    for (int i = 0; i < 50_000; i++) {
      store.put(
          Entry.of(Bytes.utf8("key:" + (100_000_000_000L + i)), value(i, 100), i + 1, 5000), 0);
    }
    assertThat(store.stats().usedBytes() / 50_000).isBetween(152L, 159L);
  }

  @Test
  void memoryIsTakenAsNeededAndNeverPastTheLimit() {
    AtomicLong taken = new AtomicLong();
    store =
        new Store(
            bytes(1_000_003),
            1,
            3,
            size -> {
              taken.addAndGet(size);
              return ByteBuffer.allocate(size);
            });
    assertThat(taken).hasValue(0);
    IntStream.range(0, 40_000).forEach(i -> put(i, 1));
    assertThat(taken).hasValueBetween(990_000, 1_000_003);
  }

  @Test
  void largeValuesFromManyThreadsDisplaceSmallOnes() throws Exception {
    IntStream.range(0, 6000).forEach(i -> put(i, 3000));
    new Random(1).ints(6000, 0, 6000).forEach(i -> store.get(key(i), 0));
    inThreads(
        20,
        thread -> {
          for (int i = 0; i < 5; i++) {
            int number = 10_000 + thread * 5 + i;
            Found found =
                store.atomically(
                    key(number),
                    () -> {
                      put(number, 500_000);
                      return store.get(key(number), ANY_SIZE);
                    });
            assertThat(found.entry().value()).isEqualTo(value(number, 500_000));
          }
        });
    assertThat(StoreStructure.contents(store).values())
        .filteredOn(entry -> entry.value().length() == 500_000)
        .hasSizeGreaterThanOrEqualTo(31);
  }

  @Test
  void aFullStoreOfMixedSizesStaysDenseAndInFewExtents() {
    store = Store.onHeap(bytes(2 << 20), 1);
    Random random = new Random(1);
    for (int i = 0; i < 150_000; i++) {
      put(random.nextInt(5000), 50 + random.nextInt(2000));
    }
    Collection<Entry> held = StoreStructure.contents(store).values();
    assertThat(
            held.stream()
                .map(EntrySlice::of)
                .mapToLong(store.shards.get(0).contents.layout::payloadBytes)
                .sum())
        .isGreaterThan((2 << 20) * 9L / 10);
    ShardEntries contents = store.shards.get(0).contents;
    int extents = 0;
    for (int ref = contents.policy.nextVictim();
        ref != ArenaPages.NONE;
        ref = contents.layout.newer(ref)) {
      for (int extent = ref;
          extent != ArenaPages.NONE;
          extent = contents.arena.nextInChain(extent)) {
        extents++;
      }
    }
    assertThat(extents).isLessThan(3 * held.size());
  }

  @ParameterizedTest
  @ValueSource(ints = {4096, 5001, 65_536, 16 << 20})
  void theLargestValueFitsAFullStoreWithTheLongestKey(int maxBytes) {
    store = Store.onHeap(bytes(maxBytes), 1);
    IntStream.range(0, maxBytes / 900).forEach(i -> put(i, 1000));
    Bytes key = value(1, Entry.MAX_KEY_BYTES);
    Entry entry =
        new Entry(
            key,
            value(2, store.maxValueBytes()),
            Long.MAX_VALUE,
            Entry.MAX_EXPIRY_MILLIS,
            -1,
            false);
    store.put(entry, 0);
    assertThat(store.get(key, ANY_SIZE).entry()).isEqualTo(entry);
    assertThat(store.maxValueBytes()).isGreaterThan(maxBytes / 2);
  }

  @Test
  void anExpiredEntryThatIsSparedIsReapedLater() {
    store.put(Entry.tombstone(key(1), 1, 0), 0);
    store.put(Entry.tombstone(key(2), 2, 0), 0);

    assertThat(store.reap(Entry.TOMBSTONE_LIFE_MILLIS, version -> version == 2)).isOne();

    assertThat(StoreStructure.contents(store)).containsOnlyKeys(key(2));
    assertThat(store.reap(2 * Entry.TOMBSTONE_LIFE_MILLIS)).isOne();
  }

  @Test
  void aValueTooLargeTakesOnlyItsOwnKeyAway() {
    store = Store.onHeap(bytes(65_536), 1);
    put(1, 10);
    put(2, 10);
    assertThat(put(1, 70_000)).isEqualTo(new PutResult(Kind.STORED, 3, true));
    assertThat(StoreStructure.contents(store)).containsOnlyKeys(key(2));
    assertThat(store.versionToBeat(key(1))).isEqualTo(3);
    assertThat(store.install(Entry.of(key(1), Bytes.EMPTY, 2, Entry.NEVER))).isFalse();
    assertThat(store.install(Entry.of(key(4), Bytes.wrap(new byte[70_000]), 9, Entry.NEVER)))
        .isFalse();
    assertThat(store.install(Entry.of(key(3), Bytes.EMPTY, 1, Entry.NEVER))).isTrue();
  }

  @Test
  void anOverwriteThatTheJvmHasNoMemoryForLetsNoOlderVersionBack() {
    AtomicBoolean refusing = new AtomicBoolean();
    store =
        new Store(
            bytes(65_536),
            1,
            1,
            size -> {
              if (refusing.get()) {
                throw new OutOfMemoryError("no direct memory");
              }
              return ByteBuffer.allocate(size);
            });
    put(1, 10);
    refusing.set(true);
    assertThatThrownBy(() -> put(1, 30_000)).isInstanceOf(OutOfMemoryError.class);
    assertThat(store.put(Entry.of(key(1), Bytes.EMPTY, 1, Entry.NEVER), 0).verdict())
        .isEqualTo(Kind.TOO_OLD);
  }

  @Test
  void aValueOverTheReadersLimitIsLeftOutButMeasured() {
    put(1, 100);
    assertThat(store.get(key(1), 99))
        .isEqualTo(new Found(Entry.of(key(1), Bytes.EMPTY, 1, 0), 100));
    assertThat(store.get(key(1), 100).hasValue()).isTrue();
  }

  @Test
  void shardsShareTheCountLimitExactly() {
    store = StoreStructure.sharded(new StoreLimits(1 << 20, 101), 1, 4);
    IntStream.range(0, 1000).forEach(i -> put(i, 10));
    assertThat(store.stats().entries()).isEqualTo(101);
    assertThat(store.stats().evictions()).isEqualTo(899);
  }

  @Test
  void atomicStepsDoNotInterleave() throws Exception {
    Supplier<PutResult> increment =
        () -> store.put(Entry.of(key(1), Bytes.EMPTY, store.versionToBeat(key(1)) + 1, 0), 0);
    inThreads(
        4, thread -> IntStream.range(0, 5000).forEach(i -> store.atomically(key(1), increment)));
    assertThat(store.highestVersion()).isEqualTo(20_000);
  }

  @Test
  void aScanMeetsEveryKeyWhileTheTablesGrow() {
    store = StoreStructure.sharded(bytes(4 << 20), 1, 3);
    IntStream.range(0, 500).forEach(i -> put(i, 1));
    Set<Bytes> seen = new HashSet<>();
    int added = 500;
    long cursor = 0;
    do {
      cursor = store.scan(cursor, 10, (key, version, valueBytes) -> seen.add(key));
      for (int i = 0; i < 20; i++) {
        put(added++, 1);
      }
    } while (cursor != 0);
    assertThat(added).isGreaterThan(2000);
    assertThat(seen).containsAll(IntStream.range(0, 500).mapToObj(StoreTest::key).toList());
  }

  @Test
  void aScanOverEmptyBucketsStopsEarly() {
    IntStream.range(0, 5000).forEach(i -> put(i, 1));
    store.clear();
    put(1, 1);
    assertThat(store.scan(0, 10, (key, version, valueBytes) -> {})).isBetween(1L, 1000L);
  }

  @Test
  void aScanOfAnEmptyStoreEndsAtOnce() {
    IntStream.range(0, 5000).forEach(i -> put(i, 1));
    store.clear();
    assertThat(store.scan(0, 10, (key, version, valueBytes) -> {})).isZero();
  }

  @ParameterizedTest
  @ValueSource(longs = {-1, Long.MIN_VALUE, Long.MAX_VALUE, Integer.MAX_VALUE, 1L << 31, 1L << 32})
  void aCursorFromNowhereEndsTheScan(long cursor) {
    put(1, 1);
    assertThat(store.scan(cursor, Integer.MAX_VALUE, (key, version, valueBytes) -> {})).isZero();
  }

  @Test
  void expiredEntriesAreFreedInSlices() {
    for (int i = 0; i < 30_000; i++) {
      store.put(Entry.of(key(i), Bytes.EMPTY, i + 1, i % 3 * 100L), 0);
    }
    assertThat(store.reap(99)).isZero();
    assertThat(store.reap(100)).isBetween(1, 5000);
    IntStream.range(0, 40).forEach(i -> store.reap(100));
    assertThat(store.stats().entries()).isEqualTo(20_000);
    IntStream.range(0, 40).forEach(i -> store.reap(200));
    assertThat(store.stats().entries()).isEqualTo(10_000);
    assertThat(store.stats().expirations()).isEqualTo(20_000);
  }

  @Test
  void aStoreLargerThanReferencesReachIsSplitIntoMoreShards() {
    store = Store.onHeap(new StoreLimits(100L << 30, 1000), 1);
    put(1, 10);
    assertThat(store.stats().maxBytes()).isBetween((100L << 30) - 8, 100L << 30);
    assertThat(store.maxValueBytes()).isEqualTo(Entry.MAX_VALUE_BYTES);
  }

  private PutResult put(int number, int valueBytes) {
    long version = versions.incrementAndGet();
    return store.put(Entry.of(key(number), value(number, valueBytes), version, Entry.NEVER), 0);
  }

  private static void inThreads(int count, IntConsumer work) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(count);
    try {
      List<Callable<Object>> tasks =
          IntStream.range(0, count)
              .mapToObj(i -> Executors.callable(() -> work.accept(i)))
              .toList();
      for (Future<Object> result : threads.invokeAll(tasks)) {
        result.get();
      }
    } finally {
      threads.shutdown();
    }
  }

  private static StoreLimits bytes(long maxBytes) {
    return new StoreLimits(maxBytes, Long.MAX_VALUE);
  }

  private static Bytes key(int number) {
    return Bytes.utf8("key:" + number);
  }

  private static Bytes value(int seed, int length) {
    byte[] value = new byte[length];
    new SplittableRandom(seed).nextBytes(value);
    return Bytes.wrap(value);
  }
}
