package io.ringcache.common.entry;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A Redis pattern: {@code *}, {@code ?}, {@code [a-z]}, {@code [^a]} and backslash escapes.
 *
 * <p>It is matched by the shift-and algorithm. An <i>element</i> is any part but a star, and takes
 * one byte. Bit n of the state says that the first n elements can match the bytes read so far. So
 * no byte is read twice, and each takes {@link #stepsPerByte} steps whatever the stars are.
 */
public final class KeyPattern implements Predicate<Bytes> {
  /** Enough to escape every byte of a prefix that is longer than any key, and add a star. */
  public static final int MAX_BYTES = 2 * (Entry.MAX_KEY_BYTES + 1) + 1;

  private static final int BYTE_VALUES = 256;

  public static final KeyPattern ALL = new KeyPattern(Bytes.utf8("*"));

  private final Bytes source;
  private final int elements;
  private final boolean endsWithStar;

  /** Bit n is set if a star follows the first n elements. */
  private final long[] stars;

  /** For each byte, as many words as the state has: bit n is set if the nth element takes it. */
  private final long[] takes;

  public KeyPattern(Bytes source) {
    if (source.length() > MAX_BYTES) {
      throw new IllegalArgumentException("a pattern of " + source.length() + " bytes");
    }
    this.source = source;
    List<BitSet> sets = new ArrayList<>();
    BitSet starred = new BitSet();
    int at = 0;
    while (at < source.length()) {
      if (source.array()[at] == '*') {
        starred.set(sets.size());
        at++;
      } else {
        BitSet bytes = new BitSet();
        at = readSet(source.array(), at, bytes);
        sets.add(bytes);
      }
    }
    elements = sets.size();
    endsWithStar = starred.get(elements);
    stars = Arrays.copyOf(starred.toLongArray(), elements / Long.SIZE + 1);
    takes = tableOf(sets, stars.length);
  }

  /** Matches the keys that start with exactly these bytes. */
  public static KeyPattern startingWith(Bytes prefix) {
    ByteArrayOutputStream escaped = new ByteArrayOutputStream();
    for (int i = 0; i < Math.min(prefix.length(), Entry.MAX_KEY_BYTES + 1); i++) {
      escaped.write('\\');
      escaped.write(prefix.array()[i]);
    }
    escaped.write('*');
    return new KeyPattern(Bytes.wrap(escaped.toByteArray()));
  }

  public Bytes source() {
    return source;
  }

  /** Whether it is nothing but stars. */
  public boolean isAll() {
    return elements == 0 && endsWithStar;
  }

  /** The most that {@link #test} spends on a byte of the key: 1, and 1 for each 64 elements. */
  public int stepsPerByte() {
    return stars.length;
  }

  @Override
  public boolean test(Bytes key) {
    if (key.length() < elements) {
      return false;
    }
    int words = stars.length;
    long[] state = new long[words];
    state[0] = 1;
    for (byte next : key.array()) {
      if (endsWithStar && isComplete(state)) {
        return true;
      }
      long carry = 0;
      long alive = 0;
      for (int word = 0; word < words; word++) {
        long before = state[word];
        long advanced = (before << 1 | carry) & takes[(next & 0xff) * words + word];
        state[word] = advanced | (before & stars[word]);
        carry = before >>> (Long.SIZE - 1);
        alive |= state[word];
      }
      if (alive == 0) {
        return false;
      }
    }
    return isComplete(state);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof KeyPattern that && source.equals(that.source);
  }

  @Override
  public int hashCode() {
    return source.hashCode();
  }

  @Override
  public String toString() {
    return source.toString();
  }

  private boolean isComplete(long[] state) {
    return (state[elements / Long.SIZE] >>> elements & 1) != 0;
  }

  /**
   * A set of most bytes is entered by those that it lacks, so {@code ?} is as cheap as a letter.
   */
  private static long[] tableOf(List<BitSet> sets, int words) {
    long[] table = new long[BYTE_VALUES * words];
    long[] inverted = new long[words];
    for (int n = 1; n <= sets.size(); n++) {
      BitSet bytes = sets.get(n - 1);
      if (bytes.cardinality() > BYTE_VALUES / 2) {
        bytes.flip(0, BYTE_VALUES);
        inverted[n / Long.SIZE] |= 1L << n;
      }
      for (int value = bytes.nextSetBit(0); value >= 0; value = bytes.nextSetBit(value + 1)) {
        table[value * words + n / Long.SIZE] |= 1L << n;
      }
    }
    for (int row = 0; row < table.length; row += words) {
      for (int word = 0; word < words; word++) {
        table[row + word] ^= inverted[word];
      }
    }
    return table;
  }

  /** Adds the bytes that the part at {@code at} matches, and returns where the pattern goes on. */
  private static int readSet(byte[] source, int at, BitSet bytes) {
    if (source[at] == '[') {
      return readClass(source, at + 1, bytes);
    }
    if (source[at] == '?') {
      bytes.set(0, BYTE_VALUES);
      return at + 1;
    }
    int literal = source[at] == '\\' && at + 1 < source.length ? at + 1 : at;
    bytes.set(source[literal] & 0xff);
    return literal + 1;
  }

  private static int readClass(byte[] source, int start, BitSet bytes) {
    boolean negated = start < source.length && source[start] == '^';
    int at = negated ? start + 1 : start;
    for (; at < source.length && source[at] != ']'; at++) {
      if (source[at] == '\\' && at + 1 < source.length) {
        bytes.set(source[++at] & 0xff);
      } else if (at + 2 < source.length && source[at + 1] == '-') {
        int one = source[at] & 0xff;
        int other = source[at + 2] & 0xff;
        bytes.set(Math.min(one, other), Math.max(one, other) + 1);
        at += 2;
      } else {
        bytes.set(source[at] & 0xff);
      }
    }
    if (negated) {
      bytes.flip(0, BYTE_VALUES);
    }
    return at + 1;
  }
}
