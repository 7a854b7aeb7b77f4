package io.ringcache.simulation.history;

/** One state of a key. Every write makes its own, so a read tells which write it saw. */
final class Value {
  static final long NEVER = Long.MAX_VALUE;

  /** How far the masters' idea of the time may be from the checker's. */
  private static final long EXPIRY_TOLERANCE_MILLIS = 1_000;

  static final Value ABSENT = new Value("nothing");

  final String name;
  long expiresAtMillis = NEVER;

  /** From when on it may be gone though nobody deleted it. */
  long lostAtMillis = NEVER;

  Value(String name) {
    this.name = name;
  }

  void mayBeLostFrom(long millis) {
    if (this != ABSENT) {
      lostAtMillis = Math.min(lostAtMillis, millis);
    }
  }

  /** {@link Exemption#EVICTION} and {@link Exemption#EXPIRY}. */
  boolean mayBeGoneBy(long millis) {
    return this == ABSENT
        || lostAtMillis <= millis
        || expiresAtMillis - EXPIRY_TOLERANCE_MILLIS <= millis;
  }

  boolean mayBeLiveAt(long millis) {
    return this != ABSENT && millis - EXPIRY_TOLERANCE_MILLIS < expiresAtMillis;
  }

  @Override
  public String toString() {
    return name
        + (expiresAtMillis == NEVER ? "" : " (expires at " + expiresAtMillis + ")")
        + (lostAtMillis == NEVER ? "" : " (let go at " + lostAtMillis + ")");
  }
}
