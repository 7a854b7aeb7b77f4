package io.ringcache.auxiliary.disk.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.PutResult;
import io.ringcache.auxiliary.store.StoreStructure;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TierLogTest {
  private static final int MEMORY = 128 << 10;
  private static final int QUOTA = 1 << 20;

  private final MemoryDisk disk = new MemoryDisk();
  private TieredStore node;
  private long mostBytes;

  @BeforeEach
  void start() throws IOException {
    disk.beforeOperation = () -> mostBytes = Math.max(mostBytes, disk.usedBytes());
    node = new TieredStore(disk, MEMORY, QUOTA);
  }

  @AfterEach
  void validate() {
    StoreStructure.validate(node.store);
  }

  @Test
  void itHoldsManyTimesItsMemoryAndFindsAllAgainAfterACrashWithoutReadingTheValues()
      throws IOException {
    List<Entry> written = node.fill("k", 200, 4000);
    assertThat(node.contents().values()).containsExactlyInAnyOrderElementsOf(written);
    node.log.flush();

    disk.bytesRead = 0;
    node = new TieredStore(disk, MEMORY, QUOTA);

    assertThat(disk.bytesRead).isLessThan(disk.usedBytes() / 15);
    assertThat(node.log.loadedWhole()).isTrue();
    assertThat(node.contents().values()).containsExactlyInAnyOrderElementsOf(written);
  }

  @Test
  void aFullDiskLetsTheColdestGoAndStaysWithinItsQuota() throws IOException {
    List<Entry> read = node.fill("read", 20, 4000);
    List<Entry> unread = new ArrayList<>();
    for (int round = 0; round < 8; round++) {
      read.forEach(entry -> assertThat(node.get(entry.key())).isEqualTo(entry));
      unread.addAll(node.fill("round" + round + "-", 100, 4000));
    }

    assertThat(mostBytes).isBetween(QUOTA * 8L / 10, (long) QUOTA);
    assertThat(node.contents().values())
        .containsAll(read)
        .containsAll(unread.subList(650, 800))
        .doesNotContainAnyElementsOf(unread.subList(0, 500));
    assertThat(node.store.tierStats().unreadEvictions()).isEqualTo(node.store.stats().evictions());
  }

  @Test
  void overwritingCostsNoEntryWhileTheCurrentOnesFit() throws IOException {
    List<Entry> untouched = node.fill("still", 140, 4000);
    for (int round = 0; round < 30; round++) {
      node.fill("busy", 30, 4000);
    }

    assertThat(node.contents().values()).containsAll(untouched).hasSize(170);
    assertThat(mostBytes).isLessThanOrEqualTo(QUOTA);
  }

  @Test
  void oneKeyOverwrittenOnDiskTenThousandTimesKeepsItsLastValueAndItsNeighbours()
      throws IOException {
    List<Entry> expected = node.fill("neighbour", 50, 4000);
    Entry last = null;
    for (int i = 0; i < 10_000; i++) {
      last = node.put("busy", 100);
      node.log.spill();
    }
    expected.add(last);
    node.log.flush();

    assertThat(node.log.stats().compactions()).isPositive();
    assertThat(disk.usedBytes()).isLessThan(QUOTA * 7L / 10);
    assertThat(restart().contents().values()).containsExactlyInAnyOrderElementsOf(expected);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLogThatEndsInHalfARecordOrInZerosLoadsAllEarlierRecordsAndGoesOn(boolean zeros)
      throws IOException {
    List<Entry> expected = node.fill("k", 61, 4000);
    node.log.flush();
    node.put("torn", 1000);
    node.log.spill();
    byte[] last = disk.files.lastEntry().getValue();
    byte[] torn = Arrays.copyOf(last, last.length - 500);
    disk.files.put(disk.files.lastKey(), zeros ? Arrays.copyOf(torn, last.length + 4096) : torn);

    assertThat(restart().log.loadedWhole()).isTrue();
    expected.addAll(node.fill("later", 10, 4000));
    node.log.flush();

    assertThat(restart().contents().values()).containsExactlyInAnyOrderElementsOf(expected);
  }

  @Test
  void whatIsReadOftenComesBackToMemoryAndOutlastsAPassOfReadsOrWrites() throws IOException {
    List<Entry> all = node.fill("k", 150, 4000);
    List<Entry> hot = all.subList(0, 8);
    assertThat(hot).noneMatch(node::isInMemory);
    for (int i = 0; i < 3; i++) {
      hot.forEach(entry -> node.get(entry.key()));
    }
    assertThat(hot).allMatch(node::isInMemory);

    all.subList(8, 150).forEach(entry -> node.get(entry.key()));
    node.fill("new", 50, 4000);

    assertThat(hot).allMatch(node::isInMemory);
  }

  @Test
  void theIndexCountsAgainstTheMemory() throws IOException {
    List<Entry> written = node.fill("k", 4000, 100);
    node.log.flush();

    assertThat(node.store.tierStats().indexBytes()).isBetween(MEMORY / 2L, MEMORY * 3L / 4);
    Map<Bytes, Entry> held = node.contents();
    assertThat(held).hasSizeBetween(1400, 2000).containsValue(written.get(3999));
    assertThat(restart().contents()).isEqualTo(held);
  }

  @Test
  void writersAreToldToWaitBeforeAnythingUnwrittenIsEvicted() throws IOException {
    int taken = 0;
    while (node.store.hasRoomFor(Bytes.utf8("k" + taken))) {
      node.store.put(TieredStore.entry("k" + taken, 1 + taken, 4000), 0);
      taken++;
    }
    assertThat(node.store.stats().entries()).isEqualTo(taken).isLessThan(10);

    node.log.spill();

    assertThat(node.store.hasRoomFor(Bytes.utf8("k"))).isTrue();
  }

  @Test
  void turningTheTierOnKeepsAllAndIndexesIt() throws IOException {
    LoggedStore plain = LoggedStore.open(disk, 4 * MEMORY);
    for (int i = 0; i < 100; i++) {
      plain.put("k" + i, "v".repeat(4000));
    }
    plain.flush();

    assertThat(restart().contents()).isEqualTo(plain.contents());
    node.log.flush();
    node.log.close();
    disk.bytesRead = 0;
    restart();
    assertThat(disk.bytesRead).isLessThan(disk.usedBytes() / 50);
    assertThat(node.contents()).isEqualTo(plain.contents());
  }

  @Test
  void turningTheTierOffKeepsTheNewestThatFitInMemoryAndFreesTheDisk() throws IOException {
    List<Entry> written = node.fill("k", 200, 4000);
    node.log.flush();

    LoggedStore plain = LoggedStore.open(disk, MEMORY);
    plain.flush();

    assertThat(plain.loadedWhole()).isTrue();
    assertThat(plain.contents().values()).containsAll(written.subList(175, 200));
    assertThat(disk.usedBytes()).isLessThan(2 * MEMORY);
  }

  @Test
  void aSmallerQuotaKeepsTheNewestThatFit() throws IOException {
    List<Entry> written = node.fill("k", 200, 4000);
    node.log.flush();

    node = new TieredStore(disk, MEMORY, QUOTA / 2);
    node.log.flush();

    assertThat(disk.usedBytes()).isLessThan(QUOTA / 2);
    assertThat(node.contents().values()).containsAll(written.subList(110, 200));
  }

  @Test
  void aDiskSmallerThanTheMemoryCostsNoEntryThatFitsThere() throws IOException {
    node = new TieredStore(disk, 4 * QUOTA, QUOTA);
    List<Entry> written = node.fill("k", 500, 4000);
    node.log.flush();

    assertThat(mostBytes).isLessThanOrEqualTo(QUOTA);
    assertThat(node.contents().values()).containsExactlyInAnyOrderElementsOf(written);
  }

  @Test
  void moreRemovalsThanTheirQueueHoldsStayRemovedAndCostNoOtherEntry() throws IOException {
    node = new TieredStore(disk, 8 * MEMORY, 2 * QUOTA);
    List<Entry> written = node.fill("k".repeat(100), 1500, 200);
    node.log.flush();

    written.subList(0, 1400).forEach(entry -> node.store.drop(entry.key(), entry.version()));
    node.log.flush();

    node = new TieredStore(disk, 8 * MEMORY, 2 * QUOTA);
    assertThat(node.contents().values())
        .containsExactlyInAnyOrderElementsOf(written.subList(1400, 1500));
  }

  @Test
  void clearingTheStoreFreesTheDisk() throws IOException {
    node.fill("k", 100, 4000);
    node.store.clear();
    Entry later = node.put("later", 100);
    node.log.flush();

    assertThat(disk.usedBytes()).isLessThan(1000);
    assertThat(restart().contents().values()).containsExactly(later);
  }

  @Test
  void expiredEntriesOnDiskAreReapedAndStayGone() throws IOException {
    Entry mortal = Entry.of(Bytes.utf8("mortal"), Bytes.wrap(new byte[4000]), 1, 1000);
    node.store.put(mortal, 0);
    node.fill("k", 100, 4000);
    assertThat(node.isInMemory(mortal)).isFalse();

    assertThat(node.store.reap(1000)).isOne();
    node.log.flush();

    assertThat(restart().contents()).hasSize(100).doesNotContainKey(mortal.key());
  }

  @Test
  void noFlippedBitOfARecordOnDiskIsEverReturned() throws IOException {
    Entry entry = node.put("first", 100);
    node.fill("k", 100, 4000);
    int offset = (int) RecordLocations.offsetOf(node.store.stubOf(entry.key()).location());
    byte[] segment = disk.files.firstEntry().getValue();
    int bodyEnd = offset + SegmentFormat.FRAME_BYTES + 18 + 100;

    for (int at = offset + SegmentFormat.BODY_CRC_AT; at < bodyEnd; at++) {
      segment[at] ^= 4;
      assertThat(node.peek(entry.key())).as("byte %d", at - offset).isNull();
      segment[at] ^= 4;
    }
    assertThat(node.peek(entry.key())).isEqualTo(entry);
  }

  @Test
  void compactionReportsADamagedRecordAndKeepsItsNeighbours() throws IOException {
    List<Entry> written = node.fill("k", 60, 4000);
    disk.files.firstEntry().getValue()[1000] ^= 1;
    for (int round = 0; round < 20; round++) {
      node.fill("busy", 10, 4000);
    }

    assertThat(node.damaged).extracting(DiskStub::key).containsExactly(written.get(0).key());
    assertThat(node.peek(written.get(0).key())).isNull();
    assertThat(node.store.repairValue(written.get(0).withVersion(1000))).isFalse();
    assertThat(node.store.repairValue(written.get(0))).isTrue();
    node.log.flush();
    assertThat(restart().contents().values()).containsAll(written);
  }

  @Test
  void aLostOrDamagedIndexIsMadeAgain() throws IOException {
    List<Entry> written = node.fill("k", 100, 4000);
    node.log.flush();
    byte[] lost = disk.indexes.remove(2L);
    byte[] sound = disk.indexes.get(3L).clone();
    disk.indexes.get(3L)[20] ^= 1;
    disk.indexes.put(4L, disk.indexes.get(1L));

    assertThat(restart().contents().values()).containsExactlyInAnyOrderElementsOf(written);
    node.log.flush();
    assertThat(disk.indexes).containsEntry(2L, lost).containsEntry(3L, sound);
  }

  @Test
  void aMissingSegmentCostsAllBeforeItAndTheLogIsWholeAgainAfterAFlush() throws IOException {
    List<Entry> written = node.fill("k", 100, 4000);
    node.log.flush();
    disk.delete(5);

    assertThat(restart().log.loadedWhole()).isFalse();
    Map<Bytes, Entry> held = node.contents();
    assertThat(held.values()).containsAll(written.subList(30, 100)).doesNotContain(written.get(0));
    node.log.flush();

    assertThat(restart().log.loadedWhole()).isTrue();
    assertThat(node.contents()).isEqualTo(held);
  }

  @Test
  void aFailedWriteGivesTheLogUpAndALaterFlushSavesWhatMemoryHolds() throws IOException {
    List<Entry> written = node.fill("k", 100, 4000);
    disk.capacityBytes = disk.usedBytes();
    Entry last = TieredStore.entry("last", 1000, 100);
    node.store.put(last, 0);

    assertThatThrownBy(node.log::flush).hasMessageContaining("No space");

    assertThat(new TieredStore(disk.copy(), MEMORY, QUOTA).log.loadedWhole()).isFalse();
    assertThat(node.store.put(written.get(0), 0).verdict()).isEqualTo(PutResult.Kind.TOO_OLD);
    Map<Bytes, Entry> held = node.contents();
    assertThat(held.values()).contains(last, written.get(99)).doesNotContain(written.get(0));
    node.log.flush();
    assertThat(restart().contents()).isEqualTo(held);
  }

  @Test
  void theFirstIndexFormatLoads() throws IOException {
    try (InputStream segment = getClass().getResourceAsStream("format-1.seg");
        InputStream index = getClass().getResourceAsStream("format-1.idx")) {
      disk.files.put(1L, segment.readAllBytes());
      disk.indexes.put(1L, index.readAllBytes());
    }
    Map<Bytes, Entry> expected = LoggedStore.open(disk, MEMORY).contents();

    assertThat(SegmentIndex.read(disk, 1, disk.files.get(1L).length, new RecordCodec()))
        .isNotNull();
    assertThat(restart().contents()).isNotEmpty().isEqualTo(expected);
  }

  private TieredStore restart() throws IOException {
    node = new TieredStore(disk, MEMORY, QUOTA);
    return node;
  }
}
