package io.ringcache.common.link;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.CorruptedFrameException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * The framing of the link, and the parts that requests and replies share. Numbers are big-endian.
 * The first three frames are the {@link Handshake}.
 *
 * <pre>
 * frame    length:4 payload
 * request  id:4 epoch:8 type:1 body
 * reply    id:4 type:1 body
 * entry    key version:8 expiresAtMillis:8 flags:4 traits:1 value
 * key      length:2 bytes
 * value    length:4 bytes
 * </pre>
 *
 * <p>No reader allocates by a declared length before it has checked that the bytes are there.
 */
final class Frames {
  static final int MAGIC = 0x52434c4b; // "RCLK"
  static final int PROTOCOL = 1;
  static final int REFUSED = 0;
  static final int MAX_FRAME_BYTES = Entry.MAX_VALUE_BYTES + (1 << 20);
  static final int MAX_READ_BYTES = 256 << 10;
  static final int MAX_HANDSHAKE_BYTES = 256;

  static final int TOMBSTONE = 1;

  private Frames() {}

  /** Leaves room for the length, and returns where it goes. */
  static int beginFrame(ByteBuf out) {
    int start = out.writerIndex();
    out.writeInt(0);
    return start;
  }

  static void endFrame(ByteBuf out, int start) {
    int inserted = out instanceof FrameOutput output ? output.bytesInsertedAfter(start) : 0;
    out.setInt(start, out.writerIndex() - start - Integer.BYTES + inserted);
  }

  /** Whether the input starts with a frame that has all arrived. */
  static boolean hasFrame(ByteBuf in, int maxBytes) {
    return in.readableBytes() >= frameBytes(in, maxBytes);
  }

  /** The size of the first frame with its length, or of only the length if that is not whole. */
  static int frameBytes(ByteBuf in, int maxBytes) {
    if (in.readableBytes() < Integer.BYTES) {
      return Integer.BYTES;
    }
    int length = in.getInt(in.readerIndex());
    if (length < 0 || length > maxBytes) {
      throw new CorruptedFrameException("a frame of " + length + " bytes");
    }
    return Integer.BYTES + length;
  }

  /** Takes the payload of a frame that is known to be whole. */
  static ByteBuf takeFrame(ByteBuf in) {
    return in.readSlice(in.readInt());
  }

  static void writeKey(ByteBuf out, Bytes key) {
    out.writeShort(key.length()).writeBytes(key.array());
  }

  static Bytes readKey(ByteBuf in) {
    return readBytes(in, readKeyLength(in));
  }

  static int readKeyLength(ByteBuf in) {
    int length = in.readUnsignedShort();
    if (length < 1 || length > Entry.MAX_KEY_BYTES) {
      throw new CorruptedFrameException("a key of " + length + " bytes");
    }
    return length;
  }

  static void writeValue(ByteBuf out, Bytes value) {
    out.writeInt(value.length());
    if (value.length() >= Bytes.LARGE && out instanceof FrameOutput output) {
      output.insert(out.writerIndex(), value.toBuffer());
    } else {
      out.writeBytes(value.array());
    }
  }

  static Bytes readValue(ByteBuf in) {
    return readBytes(in, in.readInt());
  }

  static void writeEntry(ByteBuf out, Entry entry) {
    writeKey(out, entry.key());
    out.writeLong(entry.version()).writeLong(entry.expiresAtMillis()).writeInt(entry.flags());
    out.writeByte(entry.tombstone() ? TOMBSTONE : 0);
    writeValue(out, entry.value());
  }

  static Entry readEntry(ByteBuf in) {
    return readEntry(in, readKey(in), Frames::readValue);
  }

  /** Reads what follows the key. */
  static Entry readEntry(ByteBuf in, Bytes key, Function<ByteBuf, Bytes> valueReader) {
    long version = in.readLong();
    long expiresAtMillis = in.readLong();
    int flags = in.readInt();
    boolean tombstone = isTombstone(in.readUnsignedByte());
    return new Entry(key, valueReader.apply(in), version, expiresAtMillis, flags, tombstone);
  }

  static boolean isTombstone(int traits) {
    if ((traits & ~TOMBSTONE) != 0) {
      throw new CorruptedFrameException("unknown traits " + traits);
    }
    return traits == TOMBSTONE;
  }

  static void writeLongs(ByteBuf out, List<Long> numbers) {
    out.writeInt(numbers.size());
    numbers.forEach(out::writeLong);
  }

  static List<Long> readLongs(ByteBuf in) {
    int count = readCount(in, Long.BYTES);
    List<Long> numbers = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      numbers.add(in.readLong());
    }
    return numbers;
  }

  /** Reads the number of items that follow, each of which takes at least {@code itemBytes}. */
  static int readCount(ByteBuf in, int itemBytes) {
    int count = in.readInt();
    if (count < 0 || count > in.readableBytes() / itemBytes) {
      throw new CorruptedFrameException(count + " items in " + in.readableBytes() + " bytes");
    }
    return count;
  }

  /** Constants travel by position, so an enum may be added to but never reordered. */
  @SuppressWarnings("EnumOrdinal")
  static void writeEnum(ByteBuf out, Enum<?> constant) {
    out.writeByte(constant.ordinal());
  }

  static <E> E readEnum(ByteBuf in, E[] constants) {
    int index = in.readUnsignedByte();
    if (index >= constants.length) {
      throw new CorruptedFrameException("unknown constant " + index);
    }
    return constants[index];
  }

  private static Bytes readBytes(ByteBuf in, int length) {
    if (length < 0 || length > in.readableBytes()) {
      throw new CorruptedFrameException(
          length + " bytes declared, " + in.readableBytes() + " left");
    }
    byte[] bytes = new byte[length];
    in.readBytes(bytes);
    return Bytes.wrap(bytes);
  }
}
