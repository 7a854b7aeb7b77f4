package io.ringcache.auxiliary.disk.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.auxiliary.store.StoreStructure;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SnapshotLogTest {
  private static final long MAX_BYTES = 256 << 10;

  private final MemoryDisk disk = new MemoryDisk();
  private LoggedStore node;

  @BeforeEach
  void start() throws IOException {
    node = LoggedStore.open(disk, MAX_BYTES);
  }

  @AfterEach
  void structureIsSound() {
    StoreStructure.validate(node.store());
  }

  @Test
  void aFlushWritesOnlyWhatChanged() throws IOException {
    fill("key", 1000);
    node.flush();
    int operations = disk.operations;
    long written = node.log().stats().writtenBytes();
    node.flush();
    assertThat(disk.operations).isEqualTo(operations);

    node.put("key7", "first");
    node.put("key7", "second");
    node.flush();
    assertThat(node.log().stats().writtenBytes() - written).isBetween(1L, 80L);
    assertRestartsAsItIs();
  }

  @Test
  void tenThousandOverwritesAreCompactedAndNeighboursStay() throws IOException {
    fill("before", 20);
    for (int i = 0; i < 10_000; i++) {
      node.put("hot", "value " + i);
      node.flush();
      if (i == 5000) {
        fill("after", 20);
      }
    }
    assertThat(node.log().stats().compactions()).isPositive();
    assertThat(node.log().stats().diskBytes()).isEqualTo(disk.usedBytes()).isLessThan(32 << 10);
    assertThat(node.contents()).hasSize(41);
    assertRestartsAsItIs();
  }

  @Test
  void compactionKeepsUpWhenEachFlushReplacesEverything() throws IOException {
    for (int round = 0; round < 30; round++) {
      fill("key", 1500);
      node.flush();
      assertThat(disk.usedBytes()).isLessThan(2 * MAX_BYTES + (16 << 10));
    }
    assertRestartsAsItIs();
  }

  @Test
  void aKeyInstalledAgainAndAgainAtOneVersionIsCompactedToOneRecord() throws IOException {
    Entry entry = node.put("key", "v".repeat(5000));
    for (int i = 0; i < 50; i++) {
      node.store().drop(entry.key(), entry.version());
      node.store().install(entry);
      node.flush();
    }
    int operations = disk.operations;
    node.flush();
    assertThat(disk.operations).isEqualTo(operations);
    assertRestartsAsItIs();
  }

  @Test
  void aKeyOverwrittenAndEvictedBetweenFlushesStaysGone() throws IOException {
    Bytes key = node.put("key", "old").key();
    node.flush();
    node.put("key", "new");
    fill("other", 2500);
    node.flush();
    assertThat(LoggedStore.open(disk, 4 * MAX_BYTES).contents())
        .isNotEmpty()
        .doesNotContainKey(key);
  }

  @Test
  void aLowerVersionInstalledAfterADropIsTheOneLoaded() throws IOException {
    Entry high = Entry.of(Bytes.utf8("key"), Bytes.utf8("high"), 9, Entry.NEVER);
    node.store().put(high, 0);
    node.flush();
    node.store().drop(high.key(), 9);
    node.store().install(high.withVersion(4));
    node.flush();
    assertThat(LoggedStore.open(disk, MAX_BYTES).contents().values())
        .containsExactly(high.withVersion(4));
  }

  @Test
  void whatASmallerStoreCouldNotLoadDoesNotComeBackLater() throws IOException {
    fill("key", 1000);
    node.put("large", "v".repeat(40_000));
    node.flush();
    fill("key", 100);
    node.flush();
    node = LoggedStore.open(disk, 32 << 10);
    assertThat(node.loadedWhole()).isTrue();
    assertThat(node.contents()).hasSizeBetween(100, 300);
    node.flush();
    assertRestartsAsItIs();
  }

  @Test
  void aFloodOfRemovalsAsksForAFlushAndPastTheLimitCausesARewrite() throws IOException {
    fill("key", 1600);
    node.flush();
    List<Entry> entries = List.copyOf(node.contents().values());
    assertThat(node.log().wantsFlush()).isFalse();
    entries.subList(0, 500).forEach(entry -> node.store().drop(entry.key(), entry.version()));
    assertThat(node.log().wantsFlush()).isTrue();
    entries.subList(500, 1590).forEach(entry -> node.store().drop(entry.key(), entry.version()));
    node.flush();
    assertThat(disk.usedBytes()).isLessThan(2000);
    assertRestartsAsItIs();
  }

  @Test
  void aFullDiskLeavesNoOldVersionsAndALaterFlushRecovers() throws IOException {
    fill("key", 500);
    node.flush();
    disk.capacityBytes = disk.usedBytes() + 10;
    fill("key", 1000);
    for (int i = 0; i < 3; i++) {
      assertThatThrownBy(node::flush).hasMessage("No space left on device");
      LoggedStore restarted = LoggedStore.open(disk.copy(), MAX_BYTES);
      assertThat(restarted.loadedWhole()).isFalse();
      assertThat(restarted.contents()).isEmpty();
    }
    fill("more", 5000);
    assertThat(node.log().wantsFlush()).isFalse();

    disk.capacityBytes = Long.MAX_VALUE;
    node.flush();
    assertThat(node.log().stats().failures()).isEqualTo(3);
    assertRestartsAsItIs();
  }

  @Test
  void aDiskThatFailsEverythingForAWhileIsWrittenAnew() throws IOException {
    fill("key", 500);
    node.flush();
    disk.beforeOperation =
        () -> {
          throw new IOException("Input/output error");
        };
    fill("key", 100);
    assertThatThrownBy(node::flush).hasMessage("Input/output error");
    assertThatThrownBy(node::flush).hasMessage("Input/output error");
    disk.beforeOperation = () -> {};
    node.flush();
    assertRestartsAsItIs();
  }

  @Test
  void damageThatCompactionMeetsIsMendedFromMemory() throws IOException {
    fill("cold", 100);
    node.flush();
    disk.files.get(1L)[100] ^= 1;
    while (disk.files.containsKey(1L)) {
      fill("hot", 100);
      node.flush();
    }
    assertRestartsAsItIs();
  }

  @Test
  void flushesBesideWritersMissNothing() throws IOException {
    List<CompletableFuture<Void>> writers = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      Random random = new Random(i);
      Runnable writes =
          () -> random.ints(20_000, 0, 3000).forEach(n -> node.put("key" + n, "v".repeat(n % 300)));
      writers.add(CompletableFuture.runAsync(writes, task -> new Thread(task).start()));
    }
    while (!writers.stream().allMatch(CompletableFuture::isDone)) {
      node.flush();
    }
    writers.forEach(CompletableFuture::join);
    node.flush();
    assertRestartsAsItIs();
  }

  private void fill(String prefix, int count) {
    IntStream.range(0, count).forEach(i -> node.put(prefix + i, "v".repeat(100)));
  }

  /** Loads into a larger store, where no eviction could hide a key that should be gone. */
  private void assertRestartsAsItIs() throws IOException {
    LoggedStore restarted = LoggedStore.open(disk.copy(), 8 * MAX_BYTES);
    assertThat(restarted.loadedWhole()).isTrue();
    assertThat(restarted.contents()).isEqualTo(node.contents());
  }
}
