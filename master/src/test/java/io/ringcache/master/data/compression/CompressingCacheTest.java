package io.ringcache.master.data.compression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.Cache;
import io.ringcache.cache.FakeCache;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.compression.Envelope;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CompressingCacheTest {
  private static final Bytes KEY = Bytes.utf8("k");
  private static final Bytes TEXT = Bytes.utf8("some text\n".repeat(1000));
  private static final Bytes LARGE = Bytes.utf8("some text\n".repeat(400_000));

  private final FakeCache nodes = FakeCache.immediate();
  private final AtomicBoolean wanted = new AtomicBoolean(true);
  private final MemoryBudget budget = new MemoryBudget(8 << 20, Duration.ofSeconds(20));
  private final CollectorRegistry metrics = new CollectorRegistry();
  private final Cache cache = new CompressingCache(nodes, wanted::get, budget, metrics);

  @Test
  void nodesHoldTheShortFormAndClientsGetTheirOwnEntry() {
    long expiry = nodes.nowMillis() + 5000;
    WriteOutcome outcome =
        cache.write(new Change.Put(KEY, TEXT, expiry, 7), Condition.ABSENT).join();

    assertThat(stored().length()).isLessThan(100);
    assertThat(read(TEXT.length()))
        .isEqualTo(new Found(new Entry(KEY, TEXT, outcome.version(), expiry, 7, false), 10_000));
    assertThat(cache.write(put(KEY, LARGE), Condition.ABSENT).join().applied()).isFalse();
    assertThat(counted("plain")).isEqualTo(TEXT.length() + LARGE.length());
  }

  @Test
  void theMetricsCountBytesBeforeAndAfter() {
    write(noise(5000));
    write(Bytes.utf8("short"));
    write(TEXT);

    assertThat(List.of(counted("plain"), counted("stored"), counted("skipped")))
        .containsExactly(TEXT.length(), stored().length(), 5000);
  }

  @Test
  void turnedOffItStoresPlainAndStillReadsWhatWasCompressed() {
    write(TEXT);
    wanted.set(false);

    assertThat(read(1 << 20).entry().value()).isEqualTo(TEXT);
    write(TEXT);
    assertThat(stored()).isEqualTo(TEXT);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aClientCannotForgeAnEnvelope(boolean compresses) {
    Bytes forged = Envelope.compressed(TEXT);
    wanted.set(compresses);

    write(forged);
    assertThat(read(forged.length()).entry().value()).isEqualTo(forged);
    assertThat(read(0).valueBytes()).isEqualTo(forged.length());
    cache.writeAll(List.of(put(KEY, forged))).join();
    assertThat(read(1 << 20).entry().value()).isEqualTo(forged);
  }

  @Test
  void aValueWithNoRoomForItsEnvelopeIsRefusedWithItsWholeBatch() {
    byte[] marked = Arrays.copyOf(Envelope.compressed(TEXT).array(), Entry.MAX_VALUE_BYTES);
    wanted.set(false);

    assertThat(cache.writeAll(List.of(put(KEY, TEXT), put(Bytes.utf8("x"), Bytes.wrap(marked)))))
        .failsWithin(Duration.ofSeconds(20))
        .withThrowableThat()
        .withMessageContaining("'x' starts like a compressed one");
    assertThat(nodes.live(KEY)).isEmpty();
  }

  @Test
  void aValueOverTheLimitIsMeasuredAndNotExpanded() {
    write(TEXT);

    for (int limit : List.of(0, 1000, TEXT.length() - 1)) {
      assertThat(read(limit).hasValue()).isFalse();
      assertThat(read(limit).valueBytes()).isEqualTo(TEXT.length());
    }
    assertThat(budget.claimedBytes()).isZero();
  }

  @Test
  void measuringFetchesNeitherAPlainValueNorAnyOfABatch() {
    write(noise(100_000));
    assertThat(read(0).valueBytes()).isEqualTo(100_000);
    write(LARGE);
    assertThat(cache.readAll(List.of(KEY), 0).join().get(0)).isPresent();

    assertThat(nodes.readLimits).containsExactly(0, 0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void measuringFetchesACompressedValueOnlyFromOldNodes(boolean current) {
    nodes.hasCurrentNodes = current;
    write(LARGE);

    assertThat(read(0).valueBytes()).isEqualTo(LARGE.length());
    assertThat(nodes.readLimits.stream().allMatch(limit -> limit == 0)).isEqualTo(current);
    assertThat(budget.claimedBytes()).isZero();
  }

  @Test
  void aValueThatIsReplacedWhileItIsMeasuredHasTheSizeOfOneOfTheTwo() {
    write(LARGE);
    nodes.afterRead =
        () -> {
          nodes.afterRead = () -> {};
          write(TEXT);
        };

    assertThat(read(0).valueBytes()).isEqualTo(TEXT.length());
  }

  @Test
  void aPlainValueWithTheLengthOfAnEnvelopeHasItsOwnSize() {
    Bytes value = noise(1024 + 13);
    write(value);

    assertThat(read(0).valueBytes()).isEqualTo(value.length());
    assertThat(read(value.length()).entry().value()).isEqualTo(value);
  }

  @Test
  void theBudgetCountsExpandedSizes() {
    write(LARGE);
    BudgetedReads reads = new BudgetedReads(cache);

    try (MemoryBudget.Claim claim = budget.open(Runnable::run)) {
      Found found = reads.read(KEY, claim, entry -> true).join().orElseThrow();
      assertThat(found.entry().value()).isEqualTo(LARGE);
      assertThat(budget.claimedBytes()).isGreaterThanOrEqualTo(LARGE.length());
    }
    try (MemoryBudget.Claim claim = budget.open(Runnable::run)) {
      Found found = reads.readAll(List.of(KEY), claim).join().get(0).orElseThrow();
      assertThat(found.entry().value()).isEqualTo(LARGE);
      assertThat(budget.claimedBytes()).isGreaterThanOrEqualTo(LARGE.length());
      assertThatThrownBy(() -> reads.readAll(Collections.nCopies(17, KEY), claim).join())
          .hasMessageContaining("add up to 68000000 bytes");
    }
  }

  @Test
  void onlyLightCompressionIsDoneOnTheCallersThread() {
    // Whoever compresses asks first whether that is wanted.
    Set<String> askers = ConcurrentHashMap.newKeySet();
    BooleanSupplier noting =
        () -> {
          askers.add(Thread.currentThread().getName());
          return true;
        };
    Cache watched = new CompressingCache(nodes, noting, budget, new CollectorRegistry());
    watched.write(put(KEY, TEXT), Condition.ALWAYS).join();
    assertThat(askers).containsExactly(Thread.currentThread().getName());
    watched.write(put(KEY, LARGE), Condition.ALWAYS).join();
    assertThat(askers).anyMatch(name -> name.startsWith("compression"));
    askers.clear();
    watched.writeAll(List.of(put(KEY, TEXT), put(Bytes.utf8("x"), TEXT))).join();
    assertThat(askers).anyMatch(name -> name.startsWith("compression"));
  }

  @Test
  void aDamagedValueFailsItsReadAndLargeOnesAreOpenedOnAWorker() {
    for (Bytes value : List.of(TEXT, LARGE)) {
      byte[] damaged = Envelope.compressed(value).array();
      damaged[17]++;
      nodes.write(put(KEY, Bytes.wrap(damaged)), Condition.ALWAYS).join();

      // The wrapper of a failure is made on the thread that met it.
      Throwable failure = cache.read(KEY, 8 << 20).handle((found, thrown) -> thrown).join();
      assertThat(failure).hasMessageContaining("the value of 'k' cannot be expanded");
      assertThat(Arrays.toString(failure.getStackTrace()).contains("ThreadPoolExecutor"))
          .isEqualTo(value.equals(LARGE));
    }
  }

  private void write(Bytes value) {
    cache.write(put(KEY, value), Condition.ALWAYS).join();
  }

  private Found read(int limit) {
    return cache.read(KEY, limit).join().orElseThrow();
  }

  private Bytes stored() {
    return nodes.live(KEY).orElseThrow().value();
  }

  private int counted(String what) {
    return metrics.getSampleValue("master_compression_" + what + "_bytes_total").intValue();
  }

  private static Change put(Bytes key, Bytes value) {
    return new Change.Put(key, value, Entry.NEVER, 0);
  }

  private static Bytes noise(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return Bytes.wrap(bytes);
  }
}
