package io.ringcache.auxiliary.disk.log;

import com.esotericsoftware.kryo.io.Output;
import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** Reads single values from the log, and checks them. It blocks. Any thread may call it. */
public final class ValueReader {
  private final Disk disk;
  private final LongAdder damaged = new LongAdder();
  private final AtomicLong newestDamagedSegment = new AtomicLong();

  public ValueReader(Disk disk) {
    this.disk = disk;
  }

  /**
   * Returns null unless the location holds exactly this entry, with a sound checksum. A record that
   * the log has moved meanwhile is such a case, and so is one that the disk cannot read.
   */
  public @Nullable Entry read(DiskStub stub) {
    if (stub.location() == DiskStub.NOWHERE) {
      return null;
    }
    Output expected = new Output(64 + stub.key().length(), -1);
    RecordCodec.writeHead(expected, stub.head().entry(), stub.head().valueBytes());
    int headBytes = expected.position();
    byte[] start = new byte[SegmentFormat.FRAME_BYTES + headBytes];
    byte[] value = new byte[stub.head().valueBytes()];
    try {
      disk.read(
          RecordLocations.segmentOf(stub.location()),
          RecordLocations.offsetOf(stub.location()),
          start,
          value);
    } catch (IOException unreadable) {
      return null;
    }
    CRC32C crc = new CRC32C();
    crc.update(start, SegmentFormat.FRAME_BYTES, headBytes);
    crc.update(value);
    boolean sound =
        ByteBuffer.wrap(start).getInt(SegmentFormat.BODY_CRC_AT) == (int) crc.getValue()
            && Arrays.equals(
                start, SegmentFormat.FRAME_BYTES, start.length, expected.getBuffer(), 0, headBytes);
    return sound ? stub.withValue(Bytes.wrap(value)) : null;
  }

  /** Notes that a record could not be read although the store still points to it. */
  public void noteDamage(DiskStub stub) {
    damaged.increment();
    newestDamagedSegment.accumulateAndGet(RecordLocations.segmentOf(stub.location()), Math::max);
  }

  public long damagedReads() {
    return damaged.sum();
  }

  long newestDamagedSegment() {
    return newestDamagedSegment.get();
  }
}
