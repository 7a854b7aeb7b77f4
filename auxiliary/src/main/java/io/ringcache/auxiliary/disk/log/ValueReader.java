package io.ringcache.auxiliary.disk.log;

import com.esotericsoftware.kryo.io.Output;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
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
    byte[] value = new byte[stub.head().valueBytes()];
    return readInto(ByteBuffer.wrap(value), stub) ? stub.withValue(Bytes.wrap(value)) : null;
  }

  /** The same, but a large value is {@linkplain Bytes#shared shared}: the caller releases it. */
  public @Nullable Entry readShared(DiskStub stub) {
    int valueBytes = stub.head().valueBytes();
    if (valueBytes < Bytes.LARGE) {
      return read(stub);
    }
    ByteBuf value = ByteBufAllocator.DEFAULT.ioBuffer(valueBytes).writerIndex(valueBytes);
    try {
      return readInto(value.nioBuffer().slice(), stub)
          ? stub.withValue(Bytes.shared(value.retain(), valueBytes))
          : null;
    } finally {
      value.release();
    }
  }

  private boolean readInto(ByteBuffer value, DiskStub stub) {
    if (stub.location() == DiskStub.NOWHERE) {
      return false;
    }
    Output expected = new Output(64 + stub.key().length(), -1);
    RecordCodec.writeHead(expected, stub.head().entry(), stub.head().valueBytes());
    int headBytes = expected.position();
    byte[] start = new byte[SegmentFormat.FRAME_BYTES + headBytes];
    try {
      disk.read(
          RecordLocations.segmentOf(stub.location()),
          RecordLocations.offsetOf(stub.location()),
          start,
          value);
    } catch (IOException unreadable) {
      return false;
    }
    CRC32C crc = new CRC32C();
    crc.update(start, SegmentFormat.FRAME_BYTES, headBytes);
    crc.update(value.flip());
    return ByteBuffer.wrap(start).getInt(SegmentFormat.BODY_CRC_AT) == (int) crc.getValue()
        && Arrays.equals(
            start, SegmentFormat.FRAME_BYTES, start.length, expected.getBuffer(), 0, headBytes);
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
