package io.ringcache.auxiliary.disk.log;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamagedLogTest {
  private static final long MAX_BYTES = 64 << 10;

  /** Three segments, of which the last has one flush for each of {@link #tail}. */
  private final MemoryDisk disk = new MemoryDisk();

  private final List<Entry> tail = new ArrayList<>();
  private final List<Integer> tailFlushEnds = new ArrayList<>();
  private Map<Bytes, Entry> latest;

  @BeforeEach
  void writeLog() throws IOException {
    LoggedStore node = LoggedStore.open(disk, MAX_BYTES);
    for (int segment = 1; segment <= 2; segment++) {
      node.put("overwritten", "in segment " + segment);
      node.flush();
      node.put("filler" + segment, "v".repeat(4100));
      node.flush();
    }
    for (int i = 0; i < 3; i++) {
      tail.add(node.put("tail" + i, "ends in zero\0"));
      node.flush();
      tailFlushEnds.add(disk.files.get(3L).length);
    }
    latest = node.contents();
    assertThat(disk.files).containsOnlyKeys(1L, 2L, 3L);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 5000})
  void aTailCutAtAnyByteKeepsEarlierRecordsAtThisStartAndTheNext(int zeros) throws IOException {
    byte[] last = disk.files.get(3L);
    for (int cut = 0; cut <= last.length; cut++) {
      MemoryDisk torn = disk.copy();
      torn.files.put(3L, Arrays.copyOf(Arrays.copyOf(last, cut), cut + zeros));
      LoggedStore node = LoggedStore.open(torn, MAX_BYTES);
      Map<Bytes, Entry> expected = new HashMap<>(latest);
      for (int i = 0; i < tail.size(); i++) {
        if (tailFlushEnds.get(i) > cut) {
          expected.remove(tail.get(i).key());
        }
      }
      assertThat(node.loadedWhole()).as("cut at %d", cut).isTrue();
      assertThat(node.contents()).containsAllEntriesOf(expected);
      assertThat(latest).containsAllEntriesOf(node.contents());
      assertGoesOnWhole(node, torn);
    }
  }

  @Test
  void anEarlierSegmentCutAtAnyByteLeavesOnlyWhatCameAfterIt() throws IOException {
    byte[] middle = disk.files.get(2L);
    for (int cut = 0; cut < middle.length; cut = nextOutsideFiller(cut, middle)) {
      MemoryDisk damaged = disk.copy();
      damaged.files.put(2L, Arrays.copyOf(middle, cut));
      assertOnlyTheTailLoads(damaged);
    }
  }

  @Test
  void aFlippedBitInAnEarlierSegmentLeavesOnlyWhatCameAfterIt() throws IOException {
    byte[] middle = disk.files.get(2L);
    for (int at = SegmentFormat.HEADER_BYTES;
        at < middle.length;
        at = nextOutsideFiller(at, middle)) {
      MemoryDisk damaged = disk.copy();
      damaged.files.get(2L)[at] ^= 0x10;
      assertOnlyTheTailLoads(damaged);
    }
  }

  @Test
  void aFlippedBitInTheLastSegmentIsNotTakenForATornTail() throws IOException {
    for (int at = SegmentFormat.HEADER_BYTES; at < disk.files.get(3L).length; at++) {
      MemoryDisk damaged = disk.copy();
      damaged.files.get(3L)[at] ^= 0x10;
      LoggedStore node = LoggedStore.open(damaged, MAX_BYTES);
      assertThat(node.loadedWhole()).as("flip at %d", at).isFalse();
      assertThat(node.contents()).isEmpty();
      assertGoesOnWhole(node, damaged);
    }
  }

  @Test
  void aMissingSegmentLeavesOnlyWhatCameAfterIt() throws IOException {
    disk.files.remove(2L);
    assertOnlyTheTailLoads(disk.copy());
    disk.files.remove(1L);
    assertOnlyTheTailLoads(disk);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "", // no kind
        "05", // an unknown kind
        "02ffffffff07", // a key of 2 GiB
        "02ffffffff0f", // a key of negative length
        "020161ff", // a byte left over
        "01040100000000000000000161" + "00", // an unknown trait
        "01000000000000000000000161" + "00", // version 0
        "010001" // too short
      })
  void aBodyThatIsNoRecordIsRefused(String hex) {
    byte[] body = HexFormat.of().parseHex(hex);
    assertThat(new RecordCodec().read(body, body.length)).isNull();
  }

  private static int nextOutsideFiller(int at, byte[] segment) {
    return at == 130 ? segment.length - 30 : at + 1;
  }

  private void assertOnlyTheTailLoads(MemoryDisk damaged) throws IOException {
    LoggedStore node = LoggedStore.open(damaged, MAX_BYTES);
    assertThat(node.loadedWhole()).isFalse();
    assertThat(node.contents().values()).containsExactlyInAnyOrderElementsOf(tail);
    assertGoesOnWhole(node, damaged);
  }

  private static void assertGoesOnWhole(LoggedStore node, MemoryDisk disk) throws IOException {
    node.put("later", "v".repeat(4100));
    node.put("later still", "v".repeat(4100));
    node.flush();
    LoggedStore restarted = LoggedStore.open(disk, MAX_BYTES);
    assertThat(restarted.loadedWhole()).isTrue();
    assertThat(restarted.contents()).isEqualTo(node.contents());
  }
}
