package io.ringcache.common.view;

/** What a view lets a node do. */
public enum Health {
  /** Has every acknowledged write to the keys it serves. It is read from and written to. */
  UP,
  /** Is catching up. It is written to, but not read from. */
  SYNCING,
  /** Is left out of reads and writes. */
  DOWN,
  /** Is new, and copies its share ahead of syncing. It is sent writes, and none waits for it. */
  WARMING
}
