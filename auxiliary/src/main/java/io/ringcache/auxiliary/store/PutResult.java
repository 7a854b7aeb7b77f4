package io.ringcache.auxiliary.store;

/**
 * What became of a write.
 *
 * @param version the version written if it was stored, else the version to beat
 * @param existed whether it replaced an entry that was live
 */
public record PutResult(Kind verdict, long version, boolean existed) {
  /** Whether the write was taken, and why not. */
  public enum Kind {
    STORED,
    /** The key is held at a higher version. */
    SUPERSEDED,
    /** The store may have held the key at a higher version, and can no longer tell. */
    TOO_OLD
  }
}
