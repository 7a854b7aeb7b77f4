package io.ringcache.auxiliary.disk.log;

import com.esotericsoftware.kryo.KryoException;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.io.Output;
import io.ringcache.auxiliary.disk.log.LogRecord.Located;
import io.ringcache.auxiliary.disk.log.LogRecord.Stored;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A segment without its frames and values, so that starting and compacting need not read those.
 * Offsets follow from the lengths. An index is only a short cut: one that is missing or does not
 * match its segment is made again.
 *
 * <pre>
 * index   "RCIX" | format version | record bodies, each without its value | CRC32C of all that
 * </pre>
 */
final class SegmentIndex {
  private static final int MAGIC = 0x52434958;
  private static final int VERSION = 1;
  private static final int HEADER_BYTES = 8;

  private final long segment;
  private final RecordCodec codec;
  private final Output out;

  /** Takes the records of a segment, with {@link Located} in the place of {@link Stored}. */
  interface Visitor {
    void visit(LogRecord record) throws IOException;
  }

  /** An index of a segment with no records yet. */
  SegmentIndex(long segment, RecordCodec codec) {
    this(segment, codec, new Output(1024, -1));
    out.writeBytes(ByteBuffer.allocate(HEADER_BYTES).putInt(MAGIC).putInt(VERSION).array());
  }

  private SegmentIndex(long segment, RecordCodec codec, Output out) {
    this.segment = segment;
    this.codec = codec;
    this.out = out;
  }

  /** Returns null unless the file is there, is sound, and describes a segment of this size. */
  static @Nullable SegmentIndex read(Disk disk, long segment, long segmentBytes, RecordCodec codec)
      throws IOException {
    byte[] bytes = disk.readIndex(segment);
    int length = bytes.length - Integer.BYTES;
    ByteBuffer fields = ByteBuffer.wrap(bytes);
    if (length < HEADER_BYTES
        || fields.getInt() != MAGIC
        || fields.getInt() != VERSION
        || fields.getInt(length) != SegmentFormat.crc(bytes, 0, length)) {
      return null;
    }
    Output out = new Output(bytes, -1);
    out.setPosition(length);
    SegmentIndex index = new SegmentIndex(segment, codec, out);
    try {
      return index.forEach(record -> {}) == segmentBytes ? index : null;
    } catch (KryoException | IllegalArgumentException invalid) {
      return null;
    }
  }

  /** Reads the segment itself. Returns null unless its sound records fill exactly this size. */
  static @Nullable SegmentIndex scan(Disk disk, long segment, long segmentBytes, RecordCodec codec)
      throws IOException {
    SegmentIndex index = new SegmentIndex(segment, codec);
    if (segmentBytes <= SegmentFormat.HEADER_BYTES) {
      return index;
    }
    try (SegmentReader reader = new SegmentReader(disk, segment, codec)) {
      for (LogRecord record = reader.next(); record != null; record = reader.next()) {
        index.add(record);
      }
      return reader.soundBytes() == segmentBytes ? index : null;
    }
  }

  void add(LogRecord record) {
    if (record instanceof Stored stored) {
      RecordCodec.writeHead(out, stored.entry(), stored.entry().value().length());
    } else {
      codec.write(out, record);
    }
  }

  /** The size of its file. */
  int bytes() {
    return out.position() + Integer.BYTES;
  }

  byte[] toFile() {
    int crc = SegmentFormat.crc(out.getBuffer(), 0, out.position());
    return ByteBuffer.allocate(bytes()).put(out.getBuffer(), 0, out.position()).putInt(crc).array();
  }

  /** Returns the size of the segment that the records make up. */
  long forEach(Visitor visitor) throws IOException {
    long offset = SegmentFormat.HEADER_BYTES;
    Input in = new Input(out.getBuffer(), HEADER_BYTES, out.position() - HEADER_BYTES);
    while (in.position() < in.limit()) {
      int start = in.position();
      LogRecord record = codec.readIndexed(in, RecordLocations.of(segment, offset));
      offset += SegmentFormat.FRAME_BYTES + in.position() - start;
      offset += record instanceof Located located ? located.stub().head().valueBytes() : 0;
      visitor.visit(record);
    }
    return offset;
  }
}
