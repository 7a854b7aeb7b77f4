package io.ringcache.simulation.history;

/**
 * The ways in which a history may depart from that of a single copy. Each is an exception of
 * docs/guarantees.md, under the same name, and the checker allows no other.
 */
public enum Exemption {
  /** Until a write is answered, reads and refusals may go by the old value or by the new. */
  WRITE_UNDER_WAY,
  /** It may take effect late or never, and reads may see it until a later write replaces it. */
  FAILED_WRITE,
  /**
   * A plain write that a fault or a move holds up may take effect more than once before it is
   * answered.
   */
  REPEATED_WRITE,
  /** A value that some node has let go may miss, and a conditional write may find it absent. */
  EVICTION,
  /** Within a tolerance of its expiry, a value may be found or not. */
  EXPIRY,
  /** A purge may also delete what is written while it runs. */
  PURGE_UNDER_WAY,
  /** While every current copy has been away for REPLACE_AFTER, the key misses. */
  AWAITED_KEYS,
  /** A write then makes the cluster start those keys again from empty. */
  GIVEN_UP_KEYS,
  /** When every current copy crashes, the key goes back to what was last saved. */
  CRASH_OF_EVERY_COPY,

  /** A master that starts hears only nodes that were left behind, and those are most of them. */
  UNSEEN_VIEW
}
