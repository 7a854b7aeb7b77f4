package io.ringcache.master.protocol.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.master.protocol.tcp.BadCommandException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Predicate;

/**
 * A Redis pattern: {@code *}, {@code ?}, {@code [a-z]}, {@code [^a]} and backslash escapes. Only
 * the latest star is ever tried again, so no pattern takes exponential time.
 */
final class Glob implements Predicate<Bytes> {
  /** Enough to escape every byte of the longest key. */
  private static final int MAX_BYTES = 2 * Entry.MAX_KEY_BYTES;

  private static final int NO_STAR = -1;
  private static final int BYTE_VALUES = 256;

  /** A star, or one byte out of a set. */
  private record Element(boolean isStar, BitSet bytes) {}

  private final List<Element> steps = new ArrayList<>();

  /** The most steps between a star and the next, which are those that may be tried again. */
  private int longestRetry;

  Glob(Bytes pattern) {
    if (pattern.length() > MAX_BYTES) {
      throw new BadCommandException("a pattern may have at most " + MAX_BYTES + " bytes");
    }
    byte[] source = pattern.array();
    int lastStar = NO_STAR;
    int at = 0;
    while (at < source.length) {
      Element step = new Element(source[at] == '*', new BitSet());
      at = step.isStar() ? at + 1 : readSet(source, at, step.bytes());
      if (!step.isStar()) {
        longestRetry = lastStar == NO_STAR ? 0 : Math.max(longestRetry, steps.size() - lastStar);
        steps.add(step);
      } else if (steps.isEmpty() || lastStar != steps.size() - 1) {
        lastStar = steps.size();
        steps.add(step);
      }
    }
  }

  /** About how many steps {@link #test} takes at worst. */
  long costOf(Bytes key) {
    return (long) key.length() * (1 + Math.min(longestRetry, key.length()));
  }

  @Override
  public boolean test(Bytes key) {
    byte[] text = key.array();
    int at = 0;
    int afterStar = NO_STAR;
    int starEnd = 0;
    int read = 0;
    while (read < text.length) {
      if (isStar(at)) {
        afterStar = ++at;
        starEnd = read;
      } else if (at < steps.size() && steps.get(at).bytes().get(text[read] & 0xff)) {
        at++;
        read++;
      } else if (afterStar == NO_STAR) {
        return false;
      } else {
        at = afterStar;
        read = ++starEnd;
      }
    }
    return (isStar(at) ? at + 1 : at) == steps.size();
  }

  private boolean isStar(int at) {
    return at < steps.size() && steps.get(at).isStar();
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
