package io.ringcache.auxiliary.disk.log;

import static io.ringcache.auxiliary.disk.log.SegmentFormat.BODY_CRC_AT;
import static io.ringcache.auxiliary.disk.log.SegmentFormat.FRAME_BYTES;
import static io.ringcache.auxiliary.disk.log.SegmentFormat.HEADER_BYTES;
import static io.ringcache.auxiliary.disk.log.SegmentFormat.LENGTH_CRC_AT;
import static io.ringcache.auxiliary.disk.log.SegmentFormat.crc;
import static java.util.Objects.requireNonNull;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads one segment's records up to its end or its first flaw, and then tells which it was. */
final class SegmentReader implements Closeable {
  private static final int BUFFER_BYTES = 64 << 10;

  enum Ending {
    CLEAN,
    /** As a crash leaves it: a write stops short, and nothing but zeros follows. */
    TORN,
    DAMAGED
  }

  private final InputStream in;
  private final RecordCodec codec;
  private final byte[] frame = new byte[FRAME_BYTES];
  private byte[] body = new byte[1024];
  private long recordOffset;
  private long soundBytes;
  private @Nullable Ending ending;

  SegmentReader(Disk disk, long segment, RecordCodec codec) throws IOException {
    in = new BufferedInputStream(disk.read(segment), BUFFER_BYTES);
    this.codec = codec;
  }

  /** Refuses a file that this version must neither read nor replace. */
  static void checkFormat(Disk disk, long segment) throws IOException {
    byte[] header;
    try (InputStream in = disk.read(segment)) {
      header = Arrays.copyOf(in.readNBytes(HEADER_BYTES), HEADER_BYTES);
    }
    int differsAt = Arrays.mismatch(header, SegmentFormat.header());
    if (differsAt < 0 || isZero(header, differsAt, HEADER_BYTES)) {
      return;
    }
    if (differsAt < Integer.BYTES) {
      throw new IOException(disk.nameOf(segment) + " is not a Ringcache log segment; move it away");
    }
    throw new IOException(
        disk.nameOf(segment)
            + " has format version "
            + Integer.toUnsignedString(ByteBuffer.wrap(header).getInt(Integer.BYTES))
            + ", and this Ringcache reads up to version "
            + SegmentFormat.VERSION);
  }

  /** Returns null once there is no further sound record. */
  @Nullable LogRecord next() throws IOException {
    if (soundBytes == 0 && !readHeader()) {
      return null;
    }
    int got = in.readNBytes(frame, 0, FRAME_BYTES);
    if (got < FRAME_BYTES) {
      return end(got == 0 ? Ending.CLEAN : Ending.TORN);
    }
    ByteBuffer fields = ByteBuffer.wrap(frame);
    if (fields.getInt(LENGTH_CRC_AT) != crc(frame, 0, Integer.BYTES)) {
      return end(flaw(isZero(frame, BODY_CRC_AT - 1, FRAME_BYTES)));
    }
    int length = fields.getInt(0);
    if (length < 1 || length > SegmentFormat.MAX_BODY_BYTES) {
      return end(Ending.DAMAGED);
    }
    if (body.length < length) {
      body = new byte[length];
    }
    if (in.readNBytes(body, 0, length) < length) {
      return end(Ending.TORN);
    }
    if (fields.getInt(BODY_CRC_AT) != crc(body, 0, length)) {
      return end(flaw(body[length - 1] == 0));
    }
    LogRecord record = codec.read(body, length);
    if (record == null) {
      return end(Ending.DAMAGED);
    }
    recordOffset = soundBytes;
    soundBytes += FRAME_BYTES + length;
    return record;
  }

  /** Known once {@link #next} has returned null. */
  Ending ending() {
    return requireNonNull(ending);
  }

  /** Where the last record that was returned begins. */
  long recordOffset() {
    return recordOffset;
  }

  /** Where the last record that was returned ends. */
  long soundBytes() {
    return soundBytes;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private boolean readHeader() throws IOException {
    byte[] header = Arrays.copyOf(in.readNBytes(HEADER_BYTES), HEADER_BYTES);
    if (Arrays.equals(header, SegmentFormat.header())) {
      soundBytes = HEADER_BYTES;
      return true;
    }
    ending = flaw(header[HEADER_BYTES - 1] == 0);
    return false;
  }

  private Ending flaw(boolean endsInZero) throws IOException {
    if (!endsInZero) {
      return Ending.DAMAGED;
    }
    for (int got = in.read(body); got >= 0; got = in.read(body)) {
      if (!isZero(body, 0, got)) {
        return Ending.DAMAGED;
      }
    }
    return Ending.TORN;
  }

  private @Nullable LogRecord end(Ending how) {
    ending = how;
    return null;
  }

  private static boolean isZero(byte[] bytes, int from, int to) {
    return IntStream.range(from, to).allMatch(i -> bytes[i] == 0);
  }
}
