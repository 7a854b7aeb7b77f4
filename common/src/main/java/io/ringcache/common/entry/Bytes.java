package io.ringcache.common.entry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.ringcache.common.text.Printable;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A key or a value: bytes that compare by content. The array is shared rather than copied, so
 * nobody may change it once it is wrapped.
 *
 * <p>A large value may be <i>shared</i>: it lies in pooled buffers, and goes from one socket to
 * another without a copy. It is lent for the length of a call. Whoever needs it for longer must
 * {@link #retain} it, or call {@link #array}, which makes a copy that lasts. Only code that has
 * asked for shared bytes is given any.
 */
public final class Bytes implements Comparable<Bytes> {
  public static final Bytes EMPTY = new Bytes(new byte[0]);

  /** From this size on, a reference to a value's buffers costs less than a copy. */
  public static final int LARGE = 16 << 10;

  private static final int MAX_SHOWN_CHARS = 80;
  private static final long GOLDEN_RATIO = 0x9e3779b97f4a7c15L;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** Exactly one of these two is null. */
  private final byte @Nullable [] array;

  private final @Nullable SharedBuffer buffer;
  private final int length;

  private Bytes(byte[] array) {
    this.array = array;
    this.buffer = null;
    this.length = array.length;
  }

  private Bytes(ByteBuf buffer, long footprintBytes) {
    this.array = null;
    this.buffer = new SharedBuffer(buffer, footprintBytes);
    this.length = buffer.readableBytes();
  }

  /** Takes over the reference to the buffer. The caller must {@link #release} the result. */
  public static Bytes shared(ByteBuf buffer, long footprintBytes) {
    return new Bytes(buffer, footprintBytes);
  }

  public static Bytes wrap(byte[] array) {
    return new Bytes(array);
  }

  public static Bytes utf8(String text) {
    return new Bytes(text.getBytes(UTF_8));
  }

  public byte[] array() {
    return array != null ? array : requireNonNull(buffer).array();
  }

  public int length() {
    return length;
  }

  /** Whether the bytes are only in pooled buffers. */
  public boolean isShared() {
    return buffer != null && !buffer.isCopied();
  }

  /** The pooled memory that a reference keeps from being freed; 0 if the bytes never had any. */
  public long footprintBytes() {
    return buffer == null ? 0 : buffer.footprintBytes;
  }

  /** Like {@link #release}, it does nothing for bytes that never were shared. */
  public void retain() {
    if (buffer != null) {
      buffer.retain();
    }
  }

  public void release() {
    if (buffer != null) {
      buffer.release();
    }
  }

  /**
   * A direct buffer with these bytes, which the caller owns. It is a copy unless they are shared.
   */
  public ByteBuf toBuffer() {
    return isShared()
        ? requireNonNull(buffer).live().retainedSlice()
        : ByteBufAllocator.DEFAULT.ioBuffer(length).writeBytes(array());
  }

  /**
   * Views of a range, in order: at least one. Nothing guards those of shared bytes, so a reference
   * must be kept for as long as they are in use.
   */
  public ByteBuffer[] views(int from, int count) {
    if (!isShared()) {
      return new ByteBuffer[] {ByteBuffer.wrap(array(), from, count)};
    }
    ByteBuf live = requireNonNull(buffer).live();
    return live.nioBuffers(live.readerIndex() + from, count);
  }

  /** Where shared bytes lie. */
  ByteBuffer[] parts() {
    return requireNonNull(buffer).live().nioBuffers();
  }

  public void copyTo(int from, byte[] into, int at, int count) {
    if (buffer != null) {
      buffer.copyTo(from, into, at, count);
    } else {
      System.arraycopy(array(), from, into, at, count);
    }
  }

  public boolean startsWith(byte[] prefix) {
    return length >= prefix.length
        && Arrays.equals(
            array != null ? array : start(prefix.length).array(),
            0,
            prefix.length,
            prefix,
            0,
            prefix.length);
  }

  /** The first bytes, or all if there are no more. */
  public Bytes start(int count) {
    if (count >= length) {
      return this;
    }
    byte[] start = new byte[count];
    copyTo(0, start, 0, count);
    return new Bytes(start);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Bytes that && Arrays.equals(array(), that.array());
  }

  /** Takes eight bytes a step; {@link Arrays#hashCode} takes one, and shows in a profile. */
  @Override
  public int hashCode() {
    byte[] bytes = array();
    long hash = bytes.length;
    int at = 0;
    for (; at <= bytes.length - Long.BYTES; at += Long.BYTES) {
      hash = (Long.rotateLeft(hash, 29) ^ (long) LONGS.get(bytes, at)) * GOLDEN_RATIO;
    }
    for (; at < bytes.length; at++) {
      hash = (Long.rotateLeft(hash, 29) ^ bytes[at]) * GOLDEN_RATIO;
    }
    return (int) (((hash ^ hash >>> 32) * GOLDEN_RATIO) >>> 32);
  }

  /** An order keeps a hash map fast when a client chooses keys that collide. */
  @Override
  public int compareTo(Bytes other) {
    return Arrays.compareUnsigned(array(), other.array());
  }

  /** A short form that is safe in a log line or a message. */
  @Override
  public String toString() {
    String start = new String(start(MAX_SHOWN_CHARS).array(), UTF_8);
    return Printable.of(start) + (length > MAX_SHOWN_CHARS ? "..." : "");
  }
}
