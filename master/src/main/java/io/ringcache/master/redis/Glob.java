package io.ringcache.master.redis;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.master.wire.Refusal;
import java.util.function.Predicate;

/**
 * A Redis pattern: {@code *}, {@code ?}, {@code [a-z]}, {@code [^a]} and backslash escapes. Only
 * the latest star is ever tried again, so no pattern takes exponential time.
 */
final class Glob implements Predicate<Bytes> {
  /** Enough to escape every byte of the longest key. */
  private static final int MAX_BYTES = 2 * Entry.MAX_KEY_BYTES;

  private static final int NO_MATCH = -1;

  private final byte[] pattern;

  Glob(Bytes pattern) {
    if (pattern.length() > MAX_BYTES) {
      throw new Refusal("a pattern may have at most " + MAX_BYTES + " bytes");
    }
    this.pattern = pattern.array();
  }

  @Override
  public boolean test(Bytes key) {
    byte[] text = key.array();
    int at = 0;
    int afterStar = NO_MATCH;
    int starEnd = 0;
    int read = 0;
    while (read < text.length) {
      if (at < pattern.length && pattern[at] == '*') {
        afterStar = ++at;
        starEnd = read;
        continue;
      }
      at = at < pattern.length ? matchOne(at, text[read++] & 0xff) : NO_MATCH;
      if (at == NO_MATCH) {
        if (afterStar == NO_MATCH) {
          return false;
        }
        at = afterStar;
        read = ++starEnd;
      }
    }
    while (at < pattern.length && pattern[at] == '*') {
      at++;
    }
    return at == pattern.length;
  }

  /** Returns where the pattern goes on if its part at {@code at} matches the byte. */
  private int matchOne(int at, int value) {
    if (pattern[at] == '[') {
      return matchClass(at + 1, value);
    }
    int literal = pattern[at] == '\\' && at + 1 < pattern.length ? at + 1 : at;
    return pattern[at] == '?' || byteAt(literal) == value ? literal + 1 : NO_MATCH;
  }

  private int matchClass(int start, int value) {
    boolean negated = start < pattern.length && pattern[start] == '^';
    boolean found = false;
    int at = negated ? start + 1 : start;
    for (; at < pattern.length && pattern[at] != ']'; at++) {
      if (pattern[at] == '\\' && at + 1 < pattern.length) {
        found |= byteAt(++at) == value;
      } else if (at + 2 < pattern.length && pattern[at + 1] == '-') {
        int one = byteAt(at);
        int other = byteAt(at + 2);
        found |= value >= Math.min(one, other) && value <= Math.max(one, other);
        at += 2;
      } else {
        found |= byteAt(at) == value;
      }
    }
    return found != negated ? Math.min(at + 1, pattern.length) : NO_MATCH;
  }

  private int byteAt(int at) {
    return pattern[at] & 0xff;
  }
}
