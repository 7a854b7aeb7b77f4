package io.ringcache.auxiliary.disk.log;

import com.esotericsoftware.kryo.io.Output;
import io.ringcache.common.entry.Entry;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * The bytes around the records. These numbers are big-endian and take four bytes each.
 *
 * <pre>
 * segment   "RCLG" | format version | frame | frame | ...
 * frame     body length | CRC32C of the length | CRC32C of the body | body
 * </pre>
 *
 * The length has its own checksum so that a damaged one is not taken for a record cut short.
 */
final class SegmentFormat {
  static final int MAGIC = 0x52434c47;
  static final int VERSION = 1;
  static final int HEADER_BYTES = 8;

  static final int LENGTH_CRC_AT = 4;
  static final int BODY_CRC_AT = 8;
  static final int FRAME_BYTES = 12;
  static final int MAX_BODY_BYTES = Entry.MAX_VALUE_BYTES + RecordCodec.MAX_BYTES_BESIDE_VALUE;

  private SegmentFormat() {}

  static byte[] header() {
    return ByteBuffer.allocate(HEADER_BYTES).putInt(MAGIC).putInt(VERSION).array();
  }

  static void writeFrame(Output out, RecordCodec codec, LogRecord record) {
    int start = out.position();
    out.writeBytes(new byte[FRAME_BYTES]);
    codec.write(out, record);
    int length = out.position() - start - FRAME_BYTES;
    byte[] bytes = out.getBuffer();
    ByteBuffer frame = ByteBuffer.wrap(bytes, start, FRAME_BYTES).putInt(length);
    frame.putInt(crc(bytes, start, Integer.BYTES)).putInt(crc(bytes, start + FRAME_BYTES, length));
  }

  static int crc(byte[] bytes, int from, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, from, length);
    return (int) crc.getValue();
  }
}
