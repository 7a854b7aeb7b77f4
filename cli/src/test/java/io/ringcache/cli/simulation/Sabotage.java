package io.ringcache.cli.simulation;

/** A safeguard that the simulation can take out, to show that its checks notice. */
enum Sabotage {
  /** A master goes on reading after its lease has run out. */
  NO_LEASE,
  /** A master writes under a new view while the other may still read by the old one. */
  NO_WAIT_FOR_OLD_LEASE,
  /** A node that returns claims to be in sync at once. */
  NO_RESYNC,
  /** A master keeps the shadow of a key that the other has written. */
  NO_RECALL
}
