package io.ringcache.common.compression;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The form in which nodes hold a compressed value. To them it is a value like any other.
 *
 * <pre>
 * marker (12 bytes) | kind (1) | size of the client's value (4) | content | zeros (0 to 15)
 * </pre>
 *
 * <p>The content is a zstd frame, or the value itself if that starts with the marker: wrapped once
 * more, it cannot be taken for an envelope. The zeros bring the length to 13 modulo 16, so that the
 * length alone shows of most other values that they are not envelopes.
 */
public final class Envelope {
  /** Random but for the first byte, which no UTF-8 text has. */
  private static final byte[] MARKER = HexFormat.of().parseHex("f9d2c71b5ea48c03b6e9417a");

  private static final byte VERBATIM = 0;
  private static final byte ZSTD = 1;
  private static final int KIND_AT = 12;
  private static final int SIZE_AT = 13;

  private static final int LENGTH_MODULUS = 16;
  private static final int LENGTH_REMAINDER = 13;

  /** How much of the start of a stored value tells its size. */
  public static final int HEADER_BYTES = 17;

  /** The most that an envelope is longer than the value in it. */
  public static final int MAX_OVERHEAD_BYTES = HEADER_BYTES + LENGTH_MODULUS - 1;

  private Envelope() {}

  /** False if the size or a sample shows that compressing would not pay. It is light work. */
  public static boolean mayPay(Bytes value) {
    return Codec.ZSTD.mayPay(value.length(), value::copyTo);
  }

  /** The value in an envelope if compressing all of it pays, or else null. */
  public static @Nullable Bytes compressed(Bytes value) {
    ByteBuffer frame = Codec.ZSTD.compressIfShorter(ByteBuffer.wrap(value.array()));
    return frame == null ? null : of(ZSTD, value.length(), frame);
  }

  /** What to store for a value that is not compressed: itself, unless it starts with the marker. */
  public static Bytes verbatim(Bytes value) {
    return hasMarker(value) ? of(VERBATIM, value.length(), ByteBuffer.wrap(value.array())) : value;
  }

  public static boolean hasMarker(Bytes value) {
    return value.startsWith(MARKER);
  }

  /** Whether a stored value of this length could be an envelope. */
  public static boolean mayHaveLength(int storedBytes) {
    return storedBytes >= HEADER_BYTES && storedBytes % LENGTH_MODULUS == LENGTH_REMAINDER;
  }

  public static boolean is(Bytes stored) {
    return is(stored, stored.length());
  }

  private static boolean is(Bytes start, int storedBytes) {
    if (!mayHaveLength(storedBytes) || !hasMarker(start)) {
      return false;
    }
    int size = declaredSize(start);
    return size >= 0 && size <= Entry.MAX_VALUE_BYTES;
  }

  /** The size of the client's value, for any stored one. */
  public static int sizeOf(Bytes stored) {
    return sizeOf(stored, stored.length());
  }

  /** The same, from the first {@link #HEADER_BYTES} of the stored value and its length. */
  public static int sizeOf(Bytes start, int storedBytes) {
    return is(start, storedBytes) ? declaredSize(start) : storedBytes;
  }

  /**
   * The client's value, for any stored one.
   *
   * @throws IOException if the envelope is damaged, or this process cannot expand it
   */
  public static Bytes open(Bytes stored) throws IOException {
    if (!is(stored)) {
      return stored;
    }
    byte[] bytes = stored.array();
    int size = declaredSize(stored);
    if (bytes[KIND_AT] == ZSTD) {
      return Bytes.wrap(ZstdFrames.expand(ByteBuffer.wrap(bytes).position(HEADER_BYTES), size));
    }
    if (bytes[KIND_AT] == VERBATIM && bytes.length == lengthFor(size)) {
      return Bytes.wrap(Arrays.copyOfRange(bytes, HEADER_BYTES, HEADER_BYTES + size));
    }
    throw new IOException("its envelope is damaged, or of a later release");
  }

  private static Bytes of(byte kind, int size, ByteBuffer content) {
    ByteBuffer envelope = ByteBuffer.allocate(lengthFor(content.remaining()));
    return Bytes.wrap(envelope.put(MARKER).put(kind).putInt(size).put(content).array());
  }

  private static int lengthFor(int contentBytes) {
    int unpadded = HEADER_BYTES + contentBytes;
    return unpadded + Math.floorMod(LENGTH_REMAINDER - unpadded, LENGTH_MODULUS);
  }

  private static int declaredSize(Bytes stored) {
    return ByteBuffer.wrap(stored.array()).getInt(SIZE_AT);
  }
}
