package io.ringcache.auxiliary.disk.log;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A target of load_test/fuzz, and the replay of its inputs. */
public class LogFuzzTest {
  private static final long STORE_BYTES = 1 << 20;

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    MemoryDisk raw = new MemoryDisk();
    raw.files.put(1L, concat(SegmentFormat.header(), input));
    check(raw);
    check(withSoundFrames(input));
  }

  static List<Path> inputs() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/test/resources/fuzz/log"))) {
      return files.sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("inputs")
  void aNodeStartsOnAnyRecordsAndKeepsWhatItWritesNext(Path input) throws IOException {
    fuzzerTestOneInput(Files.readAllBytes(input));
  }

  private static void check(MemoryDisk disk) throws IOException {
    LoggedStore first = LoggedStore.open(disk, STORE_BYTES);
    first.store().put(Entry.of(Bytes.utf8("new"), Bytes.EMPTY, Long.MAX_VALUE, Entry.NEVER), 0);
    first.flush();

    assertThat(LoggedStore.open(disk.copy(), STORE_BYTES).contents()).isEqualTo(first.contents());
  }

  /**
   * A fuzzer cannot guess checksums, so they are added here. The input is read as bodies, each
   * after one byte for its length; a length of 0 starts the next segment.
   */
  private static MemoryDisk withSoundFrames(byte[] input) {
    MemoryDisk disk = new MemoryDisk();
    long segment = 1;
    for (ByteBuffer in = ByteBuffer.wrap(input); in.hasRemaining(); ) {
      byte[] body = new byte[Math.min(in.get() & 0xff, in.remaining())];
      in.get(body);
      byte[] file = disk.files.computeIfAbsent(segment, unused -> SegmentFormat.header());
      if (body.length == 0) {
        segment++;
      } else {
        ByteBuffer frame = ByteBuffer.allocate(SegmentFormat.FRAME_BYTES).putInt(body.length);
        frame.putInt(SegmentFormat.crc(frame.array(), 0, Integer.BYTES));
        frame.putInt(SegmentFormat.crc(body, 0, body.length));
        disk.files.put(segment, concat(file, frame.array(), body));
      }
    }
    return disk;
  }

  private static byte[] concat(byte[]... parts) {
    ByteArrayOutputStream whole = new ByteArrayOutputStream();
    Stream.of(parts).forEach(whole::writeBytes);
    return whole.toByteArray();
  }
}
