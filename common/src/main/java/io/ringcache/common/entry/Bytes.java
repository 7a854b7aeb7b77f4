package io.ringcache.common.entry;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.text.Printable;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A key or a value: bytes that compare by content. The array is shared rather than copied, so
 * nobody may change it once it is wrapped.
 */
public final class Bytes implements Comparable<Bytes> {
  public static final Bytes EMPTY = new Bytes(new byte[0]);

  private static final int MAX_SHOWN_CHARS = 80;
  private static final long GOLDEN_RATIO = 0x9e3779b97f4a7c15L;
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final byte[] array;

  private Bytes(byte[] array) {
    this.array = array;
  }

  public static Bytes wrap(byte[] array) {
    return new Bytes(array);
  }

  public static Bytes utf8(String text) {
    return new Bytes(text.getBytes(UTF_8));
  }

  public byte[] array() {
    return array;
  }

  public int length() {
    return array.length;
  }

  /** The first bytes, or all if there are no more. */
  public Bytes start(int count) {
    return count >= array.length ? this : new Bytes(Arrays.copyOf(array, count));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Bytes that && Arrays.equals(array, that.array);
  }

  /** Takes eight bytes a step; {@link Arrays#hashCode} takes one, and shows in a profile. */
  @Override
  public int hashCode() {
    long hash = array.length;
    int at = 0;
    for (; at <= array.length - Long.BYTES; at += Long.BYTES) {
      hash = (Long.rotateLeft(hash, 29) ^ (long) LONGS.get(array, at)) * GOLDEN_RATIO;
    }
    for (; at < array.length; at++) {
      hash = (Long.rotateLeft(hash, 29) ^ array[at]) * GOLDEN_RATIO;
    }
    return (int) (((hash ^ hash >>> 32) * GOLDEN_RATIO) >>> 32);
  }

  /** An order keeps a hash map fast when a client chooses keys that collide. */
  @Override
  public int compareTo(Bytes other) {
    return Arrays.compareUnsigned(array, other.array);
  }

  /** A short form that is safe in a log line or a message. */
  @Override
  public String toString() {
    int shownBytes = Math.min(array.length, MAX_SHOWN_CHARS);
    String start = new String(array, 0, shownBytes, UTF_8);
    return Printable.of(start) + (shownBytes < array.length ? "..." : "");
  }
}
