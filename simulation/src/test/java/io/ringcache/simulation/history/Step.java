package io.ringcache.simulation.history;

/**
 * What one call did to one key: it found something, wrote something, or both at one instant between
 * its beginning and its end. Ticks order the events of a history; the times are for expiry.
 */
final class Step {
  static final long OPEN = Long.MAX_VALUE;

  /** For {@link #found}: some live value, whichever it is. */
  static final Value ANY_LIVE = new Value("some value");

  final String what;
  final long beginTick;
  final long beginMillis;
  long endTick = OPEN;
  long endMillis = OPEN;

  /** Null if the call does not depend on the key's state. */
  Value found;

  /** Null if it changes nothing. */
  Value wrote;

  /**
   * Whether the client was told that it wrote nothing. It may then have seen an unfinished write.
   */
  boolean observes;

  /** Why it need not take effect; null if it must. */
  Exemption optional = Exemption.FAILED_WRITE;

  /** When it was known to have failed. Until then its master may have been sending it again. */
  long failedTick = OPEN;

  /** For a failed write, a tick by which it has reached every copy that it ever will. */
  long landedTick = OPEN;

  /** Whether what it writes may take effect any number of times before its end. */
  boolean repeats;

  /** For a failed write, the acknowledged one that it cannot come after. */
  Step replacedBy;

  /** Where it probably stands among the writes. It only speeds the search up. */
  long rank = Long.MAX_VALUE;

  Step(String what, long beginTick, long beginMillis) {
    this.what = what;
    this.beginTick = beginTick;
    this.beginMillis = beginMillis;
  }

  boolean accepts(Value state) {
    if (found == null) {
      return true;
    }
    return found == Value.ABSENT
        ? state.mayBeGoneBy(endMillis)
        : (found == ANY_LIVE || found == state) && state.mayBeLiveAt(beginMillis);
  }

  boolean overlaps(Step other) {
    return beginTick < other.endTick && other.beginTick < endTick;
  }

  /** Whether every copy is known to have had what it wrote by its end. */
  boolean isAcknowledgedWrite() {
    return optional == null && wrote != null && !observes;
  }

  @Override
  public String toString() {
    return "%s from %d to %s%s%s%s"
        .formatted(
            what,
            beginMillis,
            endMillis == OPEN ? "no end" : endMillis,
            found == null ? "" : ", found " + found,
            wrote == null ? "" : ", wrote " + wrote,
            optional == null ? "" : " [" + optional + "]");
  }
}
