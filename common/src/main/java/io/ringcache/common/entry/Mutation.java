package io.ringcache.common.entry;

import java.util.List;
import java.util.Set;

/**
 * A change that depends on what the key holds, and is small enough to send to the nodes in place of
 * the value. A {@link Draft} carries it out. It never changes the client's flags.
 */
public sealed interface Mutation {
  /** A longer value is no counter. */
  int MAX_COUNTER_BYTES = 64;

  /** How a mutation ended. Only after the first is the key any different. */
  enum Verdict {
    CHANGED,
    /** The key already was as the mutation would make it. */
    UNCHANGED,
    /** The mutation's condition does not hold. */
    SKIPPED,
    /** The key has no live value, and the mutation makes none. */
    ABSENT,
    NOT_A_NUMBER,
    OVERFLOW,
    TOO_LARGE
  }

  /** What a mutation did. Each kind says what its number is. */
  record Effect(Verdict verdict, long number) {}

  /** Gives a live key an expiry, if all the conditions hold. Its number is the former expiry. */
  record SetExpiry(long expiresAtMillis, Set<Only> conditions) implements Mutation {
    /** A condition on the expiry that the key has. None counts as later than any. */
    public enum Only {
      IF_NONE,
      IF_ANY,
      IF_EARLIER,
      IF_LATER
    }

    public SetExpiry {
      if (expiresAtMillis < 0 || expiresAtMillis > Entry.MAX_EXPIRY_MILLIS) {
        throw new IllegalArgumentException("expiry " + expiresAtMillis);
      }
      conditions = Set.copyOf(conditions);
    }

    public SetExpiry(long expiresAtMillis) {
      this(expiresAtMillis, Set.of());
    }

    boolean allows(long current) {
      int order = Long.compare(rank(current), rank(expiresAtMillis));
      return (!conditions.contains(Only.IF_NONE) || current == Entry.NEVER)
          && (!conditions.contains(Only.IF_ANY) || current != Entry.NEVER)
          && (!conditions.contains(Only.IF_EARLIER) || order < 0)
          && (!conditions.contains(Only.IF_LATER) || order > 0);
    }

    private static long rank(long expiry) {
      return expiry == Entry.NEVER ? Long.MAX_VALUE : expiry;
    }
  }

  /** Adds to a signed counter, as Redis does: a missing one is 0. Its number is the sum. */
  record Add(long amount) implements Mutation {}

  /**
   * Moves a counter as memcached does: it wraps upwards and stops at 0. Its number is the result.
   */
  record AddUnsigned(boolean up, long amount) implements Mutation {
    public long applyTo(long counter) {
      long lowered = Long.compareUnsigned(counter, amount) < 0 ? 0 : counter - amount;
      return up ? counter + amount : lowered;
    }
  }

  /**
   * Adds bytes at one end of the value. Its number is the new length, also if that is too large.
   *
   * @param creates whether a missing value counts as an empty one
   */
  record Join(Bytes bytes, boolean inFront, boolean creates, int maxValueBytes)
      implements Mutation {}

  /** How many bytes of a value it carries. */
  default int carriedBytes() {
    return this instanceof Join join ? join.bytes().length() : 0;
  }

  /** Whether these need the whole value. If not, they need only one that could be a counter. */
  static boolean anyJoins(List<Mutation> mutations) {
    return mutations.stream().anyMatch(Join.class::isInstance);
  }
}
