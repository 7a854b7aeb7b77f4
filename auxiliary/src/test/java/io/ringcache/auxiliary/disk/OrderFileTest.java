package io.ringcache.auxiliary.disk;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.EvictionSettings;
import io.ringcache.auxiliary.store.EvictionSettings.Policy;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OrderFileTest {
  private static final int CAPACITY = 100;

  @TempDir Path dataDir;
  private long version;
  private int room = CAPACITY;

  @ParameterizedTest
  @CsvSource({"LRU, LRU", "S3FIFO, S3FIFO", "LRU, S3FIFO", "S3FIFO, LRU"})
  void theKeysInUseAreEvictedLastAfterARestartUnderEitherPolicy(Policy before, Policy after) {
    run(
        before,
        store -> {
          put(store, 0, CAPACITY);
          IntStream.range(0, 20).forEach(i -> store.get(key(i), 0));
          put(store, CAPACITY, CAPACITY + 10);
        });

    run(
        after,
        store -> {
          assertThat(store.stats().entries()).isEqualTo(CAPACITY);
          put(store, 2 * CAPACITY, 2 * CAPACITY + 70);
          assertThat(held(store)).contains(IntStream.range(0, 20).boxed().toArray(Integer[]::new));
        });
  }

  @ParameterizedTest
  @CsvSource({"LRU, LRU", "S3FIFO, S3FIFO", "LRU, S3FIFO", "S3FIFO, LRU"})
  void aRestartWithLessRoomKeepsTheKeysInUse(Policy before, Policy after) {
    run(
        before,
        store -> {
          put(store, 0, CAPACITY);
          IntStream.range(0, 40).forEach(i -> store.get(key(i), 0));
        });

    room = CAPACITY / 2;
    run(
        after,
        store ->
            assertThat(held(store))
                .hasSize(room)
                .contains(IntStream.range(0, 40).boxed().toArray(Integer[]::new)));
  }

  @Test
  void keysInUseOutlastIdleOnesThatTheLogHoldsTwice() {
    run(Policy.LRU, store -> put(store, 0, CAPACITY - 20));
    run(
        Policy.LRU,
        store -> {
          put(store, 20, CAPACITY - 20);
          IntStream.range(0, 20).forEach(i -> store.get(key(i), 0));
        });
    run(
        Policy.LRU,
        store -> {
          put(store, CAPACITY - 20, CAPACITY);
          IntStream.range(0, 20).forEach(i -> store.get(key(i), 0));
        });

    room = CAPACITY - 20;
    run(
        Policy.S3FIFO,
        store ->
            assertThat(held(store))
                .hasSize(room)
                .contains(IntStream.range(0, 20).boxed().toArray(Integer[]::new)));
  }

  @Test
  void theOrderOfLruIsExactAndWhatWasWrittenSinceIsNewest() throws IOException {
    run(
        Policy.LRU,
        store -> {
          put(store, 0, CAPACITY - 1);
          IntStream.of(7, 3, 5).forEach(i -> store.get(key(i), 0));
        });
    byte[] earlier = Files.readAllBytes(file());
    run(Policy.LRU, store -> put(store, CAPACITY - 1, CAPACITY));
    Files.write(file(), earlier);

    run(
        Policy.LRU,
        store -> {
          put(store, 2 * CAPACITY, 3 * CAPACITY - 3);
          assertThat(held(store)).containsExactly(3, 5, CAPACITY - 1);
        });
  }

  @Test
  void theFirstFormatLoads() throws IOException {
    run(Policy.LRU, store -> put(store, 0, CAPACITY));
    Files.write(file(), HexFormat.of().parseHex("52434f5200000001" + "0000023432"));

    run(
        Policy.LRU,
        store -> {
          put(store, 2 * CAPACITY, 2 * CAPACITY + 1);
          assertThat(held(store)).hasSize(CAPACITY - 1).doesNotContain(42);
        });
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "52",
        "52434f5200000002ff",
        "52434f5200000001ff",
        "52434f5200000001ffffff31",
        "52434f5200000001ff0000"
      })
  void aDamagedOrNewerFileCostsNoEntry(String hex) throws IOException {
    run(Policy.LRU, store -> put(store, 0, CAPACITY));
    Files.write(file(), HexFormat.of().parseHex(hex));

    run(Policy.LRU, store -> assertThat(held(store)).hasSize(CAPACITY));
  }

  private void run(Policy policy, Consumer<Store> work) {
    try (Persistence persistence =
        Persistence.open(new DiskSettings(dataDir, "aux", Duration.ofHours(1), null))) {
      Store store =
          Store.onHeap(
              new StoreLimits(1 << 20, room, 0, new EvictionSettings(policy, false)), version);
      assertThat(persistence.load(store)).isTrue();
      work.accept(store);
    }
  }

  private void put(Store store, int from, int to) {
    IntStream.range(from, to)
        .forEach(i -> store.put(Entry.of(key(i), Bytes.EMPTY, ++version, Entry.NEVER), 0));
  }

  private static List<Integer> held(Store store) {
    return IntStream.range(0, CAPACITY).filter(i -> store.peek(key(i), 0) != null).boxed().toList();
  }

  private Path file() {
    return dataDir.resolve("aux").resolve(OrderFile.NAME);
  }

  private static Bytes key(int number) {
    return Bytes.utf8(Integer.toString(number));
  }
}
