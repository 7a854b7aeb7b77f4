package io.ringcache.auxiliary.disk.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.auxiliary.store.StoreStructure;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The log in a real directory. */
class LogFilesTest {
  private static final String FIRST = "000000000001.seg";

  @TempDir Path directory;

  /** The fixture stands for files that users have. Never regenerate it. */
  @Test
  void aSegmentOfFormat1Loads() throws IOException {
    Files.write(directory.resolve(FIRST), fixture());
    Store store = newStore();
    try (SnapshotLog log = SnapshotLog.open(directory, store)) {
      assertThat(log.loadedWhole()).isTrue();
    }
    Bytes binary = Bytes.wrap(new byte[] {0x61, 0, (byte) 0xff});
    assertThat(StoreStructure.contents(store).values())
        .containsExactlyInAnyOrder(
            Entry.of(Bytes.utf8("plain"), Bytes.utf8("second"), 6, Entry.NEVER),
            Entry.of(Bytes.utf8("expired"), Bytes.utf8("v".repeat(200)), 2, 1_000_000_000_000L),
            new Entry(binary, binary, 0x0102030405060708L, Entry.NEVER, 0xcafe0001, false),
            new Entry(Bytes.utf8("deleted"), Bytes.EMPTY, 4, 60_000, 0, true));
  }

  @Test
  void entriesSurviveRestartsTornTailsAndCompactionAndOtherFilesAreLeftAlone() throws IOException {
    Path other = Files.writeString(directory.resolve("view.json"), "{}");
    Map<Bytes, Entry> expected = Map.of();
    for (int start = 0; start < 8; start++) {
      Store store = newStore();
      try (SnapshotLog log = SnapshotLog.open(directory, store)) {
        LoggedStore node = new LoggedStore(store, log);
        assertThat(node.loadedWhole()).isTrue();
        assertThat(node.contents()).isEqualTo(expected);
        node.put("large", "v".repeat(300_000 + start));
        node.put("small" + start, "v");
        node.flush();
        expected = node.contents();
      }
      Map.Entry<Long, Long> last = new DirectoryDisk(directory).list().lastEntry();
      try (Disk.Appender tail =
          new DirectoryDisk(directory).appendTo(last.getKey(), last.getValue())) {
        tail.write(new byte[] {0, 0, 1, 2, 3}, 5);
      }
    }
    assertThat(directory.resolve(FIRST)).doesNotExist();
    assertThat(other).hasContent("{}");
  }

  @Test
  void anInterruptDoesNotFailAFlush() throws IOException {
    Store store = newStore();
    try (SnapshotLog log = SnapshotLog.open(directory, store)) {
      new LoggedStore(store, log).put("key", "value");
      Thread.currentThread().interrupt();
      try {
        log.flush();
      } finally {
        assertThat(Thread.interrupted()).isTrue();
      }
    }
    assertThat(LoggedStore.open(new DirectoryDisk(directory), newStore()).contents()).hasSize(1);
  }

  @Test
  void aSegmentThatCannotBeCreatedFailsOneFlushOnly() throws IOException {
    Store store = newStore();
    try (SnapshotLog log = SnapshotLog.open(directory, store)) {
      new LoggedStore(store, log).put("key", "value");
      Files.createDirectory(directory.resolve(FIRST));
      assertThatThrownBy(log::flush).hasMessageContaining(FIRST);
      Files.delete(directory.resolve("000000000003.seg"));
      log.flush();
    }
    LoggedStore restarted = LoggedStore.open(new DirectoryDisk(directory), newStore());
    assertThat(restarted.loadedWhole()).isTrue();
    assertThat(restarted.contents()).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "7 | has format version 2, and this Ringcache reads up to version 1",
        "0 | is not a Ringcache log segment; move it away"
      })
  void aNewerOrForeignFileStopsTheStartAndIsLeftAsItIs(int changedByte, String problem)
      throws IOException {
    byte[] bytes = fixture();
    bytes[changedByte] = 2;
    Path file = Files.write(directory.resolve(FIRST), bytes);
    assertThatThrownBy(() -> SnapshotLog.open(directory, newStore()))
        .isInstanceOf(IOException.class)
        .hasMessage(file + " " + problem);
    assertThat(file).hasBinaryContent(bytes);
  }

  private static Store newStore() {
    return new Store(new StoreLimits(2 << 20, Long.MAX_VALUE), 1);
  }

  private static byte[] fixture() throws IOException {
    try (InputStream in = LogFilesTest.class.getResourceAsStream("format-1.seg")) {
      return in.readAllBytes();
    }
  }
}
