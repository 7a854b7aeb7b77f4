package io.ringcache.auxiliary.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.ringcache.auxiliary.store.EvictionSettings.Policy;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.link.Reply;
import io.ringcache.common.probe.UseStats;
import io.ringcache.common.ring.Arcs;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** What a full store keeps. Each holds about a thousand entries. */
class EvictionTest {
  private static final Bytes VALUE = Bytes.wrap(new byte[1_000]);
  private static final Arcs UPPER_HALF = Arcs.ofBounds(0, Integer.MAX_VALUE);
  private static final Arcs LOWER_HALF = Arcs.ALL.without(UPPER_HALF);

  private Store store;
  private long version;

  static List<EvictionSettings> allSettings() {
    return Stream.of(Policy.values())
        .flatMap(it -> Stream.of(new EvictionSettings(it, false), new EvictionSettings(it, true)))
        .toList();
  }

  @ParameterizedTest
  @MethodSource("allSettings")
  void deletesOfAbsentKeysEvictNoMoreThanTheShareOfTombstones(EvictionSettings settings) {
    open(settings);
    List<Bytes> live = putAll(keys("live", 400));
    keys("never", 30_000).forEach(key -> store.put(Entry.tombstone(key, ++version, 0), 0));
    assertThat(held(live)).isEqualTo(400);

    putAll(keys("more", 2_000));
    long full = store.stats().entries();
    keys("nor", 30_000).forEach(key -> store.put(Entry.tombstone(key, ++version, 0), 0));

    assertThat(store.stats().entries()).isGreaterThanOrEqualTo(full - full / 60);
    assertThat(store.put(Entry.of(Bytes.utf8("never0"), VALUE, 1, Entry.NEVER), 0).verdict())
        .isEqualTo(PutResult.Kind.TOO_OLD);
  }

  @ParameterizedTest
  @MethodSource("allSettings")
  void expiredEntriesGoBeforeLiveOnesThoughTheReapingIsBehind(EvictionSettings settings) {
    store = Store.onHeap(new StoreLimits(8 << 20, 50_000, 0, settings), 1);
    List<Bytes> old = keys("old", 20_000);
    old.forEach(key -> store.put(Entry.of(key, Bytes.EMPTY, ++version, Entry.NEVER), 0));
    keys("brief", 30_000).forEach(key -> store.put(Entry.of(key, Bytes.EMPTY, ++version, 5), 0));
    assertThat(store.reap(10)).isLessThan(2_000);

    keys("new", 29_000)
        .forEach(key -> store.put(Entry.of(key, Bytes.EMPTY, ++version, Entry.NEVER), 10));

    assertThat(held(old)).isEqualTo(20_000);
    assertThat(store.stats().evictions()).isZero();
  }

  @ParameterizedTest
  @CsvSource({"LRU, 0", "S3FIFO, 500"})
  void onlyS3FifoKeepsWhatWasUsedThroughAScan(Policy policy, int kept) {
    open(new EvictionSettings(policy, false));
    List<Bytes> used = putAll(keys("used", 500));
    used.forEach(key -> store.get(key, 0));

    putAll(keys("scan", 5_000));

    assertThat(held(used)).isEqualTo(kept);
    assertThat(store.stats().usedBytes()).isLessThanOrEqualTo(store.stats().maxBytes());
  }

  @Test
  void underS3FifoAKeyThatComesBackSoonAfterItsEvictionStays() {
    open(new EvictionSettings(Policy.S3FIFO, false));
    List<Bytes> returning = putAll(keys("returning", 100));
    putAll(keys("first", 1_000));
    assertThat(held(returning)).isZero();

    putAll(returning);
    putAll(keys("second", 5_000));

    assertThat(held(returning)).as("but for those whose ghosts shared a slot").isGreaterThan(90);
  }

  @ParameterizedTest
  @EnumSource(Policy.class)
  void secondCopiesYieldOnlyOnceTheStoreIsFullAndThenTheColdOnesFirst(Policy policy) {
    open(new EvictionSettings(policy, true));
    UseFeed feed = new UseFeed(store);
    feed.setRoles(LOWER_HALF, UPPER_HALF);
    List<Bytes> first = putAll(keys("first", 900));
    assertThat(held(first)).isEqualTo(900);
    List<Bytes> hot = first.stream().filter(UPPER_HALF::contains).limit(50).toList();

    for (int round = 0; round < 50; round++) {
      feed.usedElsewhere(hot.stream().map(key -> new Reply.Listed(key, 1, 1)).toList());
      putAll(keys("cold" + round + ":", 100));
    }

    assertThat(held(hot)).isEqualTo(50);
    assertThat(shareHeld(UPPER_HALF)).isBetween(0.08, 0.11);
  }

  @Test
  void secondCopiesThatHaveBecomeTheOnlyOnesDoNotYield() {
    open(new EvictionSettings(Policy.LRU, true));
    UseFeed feed = new UseFeed(store);
    feed.setRoles(LOWER_HALF, UPPER_HALF);
    putAll(keys("before", 900));

    feed.setRoles(Arcs.ALL, Arcs.NONE);
    putAll(keys("after", 300));

    assertThat(shareHeld(UPPER_HALF)).isGreaterThan(0.45);
  }

  @Test
  void aColdCopyDisplacesNoHotOne() {
    open(EvictionSettings.DEFAULT);
    List<Bytes> hot = keys("hot", 300);
    hot.forEach(
        key -> store.install(Entry.of(key, VALUE, ++version, Entry.NEVER), Store.Warmth.HOT));
    keys("cold", 3_000)
        .forEach(
            key -> store.install(Entry.of(key, VALUE, ++version, Entry.NEVER), Store.Warmth.COLD));

    assertThat(held(hot)).isEqualTo(300);
    assertThat(store.stats().entries()).isGreaterThan(900);
  }

  @ParameterizedTest
  @MethodSource("allSettings")
  void theEstimatesAreNearTheMissesOfRealStoresOfThoseSizes(EvictionSettings settings) {
    double[] real =
        UseStats.MEMORY_FACTORS.stream()
            .mapToDouble(factor -> missRatio((long) (factor * (1 << 20)), settings))
            .toArray();
    missRatio(1 << 20, settings);
    UseFeed feed = new UseFeed(store);
    double reads = feed.hits() + feed.misses().get(1);

    assertThat(real[0]).isGreaterThan(real[3] + 0.15);
    for (int i = 0; i < real.length; i++) {
      assertThat(feed.misses().get(i) / reads)
          .as("estimate %d", i)
          .isBetween(real[i] - 0.03, real[i] + 0.03);
    }
  }

  @Test
  void aSampleOfALargeStoreGivesTheEstimateToo() {
    store = Store.onHeap(new StoreLimits(16 << 20, 40_000), 1);
    UseFeed feed = new UseFeed(store);
    Random random = new Random(1);
    for (int i = 0; i < 600_000; i++) {
      Bytes key = Bytes.utf8("k" + random.nextInt(120_000));
      if (store.get(key, 0) == null) {
        store.put(Entry.of(key, Bytes.EMPTY, ++version, Entry.NEVER), 0);
      }
      if (i % 10_000 == 0) {
        feed.resizeModels();
        feed.age(i == 400_000 ? 0 : 1);
      }
    }

    // With even use, the hits are the share of the keys that fit.
    double reads = feed.hits() + feed.misses().get(1);
    assertThat(feed.misses().get(0) / reads).isCloseTo(5.0 / 6, withinPercentage(4));
    assertThat(feed.misses().get(2) / reads).isCloseTo(1.0 / 3, withinPercentage(10));
    assertThat(feed.misses().get(3) / reads).isLessThan(0.03);
  }

  @Property(tries = 30, shrinking = ShrinkingMode.OFF)
  void anyMixOfCallsLeavesTheStoreSoundAndNoOldValue(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    EvictionSettings settings = allSettings().get(random.nextInt(4));
    store =
        Store.onHeap(
            new StoreLimits(32 << 10, random.nextBoolean() ? 40 : Long.MAX_VALUE, 0, settings),
            seed);
    UseFeed feed = new UseFeed(store);
    OrderFeed order = new OrderFeed(store);
    Map<Bytes, Entry> last = new HashMap<>();
    for (int now = 1; now < 2_000; now++) {
      Bytes key = Bytes.utf8("k" + random.nextInt(1 + random.nextInt(200)));
      Entry value =
          Entry.of(
              key,
              Bytes.wrap(new byte[random.nextInt(900)]),
              now,
              random.nextInt(5) == 0 ? now + 50 : Entry.NEVER);
      switch (random.nextInt(12)) {
        case 0 -> last.put(key, Entry.tombstone(key, now, now));
        case 1, 2, 3, 4 -> last.put(key, value);
        case 5, 6 -> store.get(key, 0);
        case 7 -> feed.usedElsewhere(List.of(new Reply.Listed(key, 1, 1)));
        case 8 -> order.restore(new OrderFeed.Place(key, random.nextInt(256)));
        case 9 ->
            feed.setRoles(
                LOWER_HALF, List.of(UPPER_HALF, Arcs.NONE, Arcs.ALL).get(random.nextInt(3)));
        case 10 -> store.reap(now);
        default -> order.walk(place -> random.nextInt(20) > 0);
      }
      if (last.containsKey(key)) {
        store.put(last.get(key), now);
      }
    }

    StoreStructure.validate(store);
    assertThat(last).containsAllEntriesOf(StoreStructure.contents(store));
  }

  /** Of a client that writes what it misses. */
  private double missRatio(long bytes, EvictionSettings settings) {
    store = Store.onHeap(new StoreLimits(bytes, Long.MAX_VALUE, 0, settings), 1);
    Random random = new Random(1);
    int reads = 40_000;
    int misses = 0;
    for (int i = 0; i < reads; i++) {
      Bytes key = Bytes.utf8("k" + (int) Math.pow(20_000, random.nextDouble()));
      if (store.get(key, 0) == null) {
        misses++;
        putAll(List.of(key));
      }
    }
    return (double) misses / reads;
  }

  private void open(EvictionSettings settings) {
    store = Store.onHeap(new StoreLimits(1 << 20, Long.MAX_VALUE, 0, settings), 1);
  }

  private List<Bytes> putAll(List<Bytes> keys) {
    keys.forEach(key -> store.put(Entry.of(key, VALUE, ++version, Entry.NEVER), 0));
    return keys;
  }

  private long held(List<Bytes> keys) {
    return keys.stream().filter(key -> store.peek(key, 0) != null).count();
  }

  private double shareHeld(Arcs arcs) {
    return (double) StoreStructure.contents(store).keySet().stream().filter(arcs::contains).count()
        / store.stats().entries();
  }

  private static List<Bytes> keys(String prefix, int count) {
    return IntStream.range(0, count).mapToObj(i -> Bytes.utf8(prefix + i)).toList();
  }
}
