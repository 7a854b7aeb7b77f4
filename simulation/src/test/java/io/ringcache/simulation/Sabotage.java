package io.ringcache.simulation;

/** A safeguard that the simulation can take out, to show that its checks notice. */
enum Sabotage {
  /** A master goes on reading after its lease has run out. */
  NO_LEASE,
  /** A master writes under a new view while the other may still read by the old one. */
  NO_WAIT_FOR_OLD_LEASE,
  /** A node that returns claims to be in sync at once. */
  NO_RESYNC,
  /** A master keeps its copy of a hot key that the other has written. */
  NO_REVOCATION,
  /** A master writes under a view while the other still reads by the one that it overlaps. */
  NO_CHANGEOVER,
  /** A decider applies a write whatever its condition. */
  NO_CONDITIONS,
  /** A writer replays mutations on whatever version it holds. */
  NO_BASE_CHECK,
  /** An update that finds no value leaves no tombstone. */
  NO_FINAL_MISS,
  /** A node ignores the barrier of a purge. */
  NO_BARRIER,
  /** Keys that wait for their nodes are given up though no write needs them. */
  NO_WAIT_FOR_A_WRITE,
  /** A node takes a crash for a clean stop. */
  NO_MARK_OF_A_CRASH,
  /** A count trusts the first readers, and misses what only another holds. */
  NO_DIGESTS,
  /** A count or a scan does not ask whether an earlier reader holds a key, and takes it twice. */
  NO_EARLIER_READERS,
  /** A node forgets at once which writes it has let go. */
  NO_KEY_FLOORS,
  /** A node is not told of a purge, so it restores copies and vouches for keys as before. */
  NO_PAUSE,
  /** A node vouches for every entry that it lacks. */
  NO_WITNESS,
  /** A node is ready as soon as it runs. */
  NO_READINESS
}
