package io.ringcache.common.link;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How a {@link Request} ended. */
public sealed interface Reply {

  /** The node has no record of the key. */
  record Absent() implements Reply {}

  /** The node's record of the key, which may be a tombstone or have expired. */
  record Held(Found found) implements Reply {}

  /** The node has no record of the key, but knows that the asker has missed no write of it. */
  record Unchanged() implements Reply {}

  /** The node has taken note of some uses. It wants to hear of them often if it is crowded. */
  record Noted(boolean crowded) implements Reply {}

  /** The first bytes of a value. */
  record Start(Bytes bytes) implements Reply {}

  /**
   * What became of an entry.
   *
   * @param version if it was not stored, the version that a write has to beat
   * @param existed whether it replaced a live value
   */
  record Written(Verdict verdict, long version, boolean existed) implements Reply {
    /**
     * For how long after its request a master may rely on it. Later, the node may have evicted the
     * entry and restored the one before, from an owner that has yet to get the write.
     */
    public static final long TRUSTED_MILLIS = 5_000;
  }

  /** Whether a node took an entry. */
  enum Verdict {
    STORED,
    /** The node holds a higher version of the key. */
    SUPERSEDED,
    /** The node cannot rule out that it once held a higher version. */
    TOO_OLD,
    /**
     * The node cannot replay the mutations, and needs the whole entry. The version is the one it
     * holds, or 0.
     */
    NEEDS_ENTRY
  }

  /**
   * What a decider did.
   *
   * @param baseVersion the version it held before, or 0
   * @param entry what the other owners must now be given, if anything
   */
  record Decided(boolean applied, boolean existed, long baseVersion, @Nullable Entry entry)
      implements Reply {}

  /**
   * What a decider made of some mutations.
   *
   * @param effects one for each mutation
   * @param baseVersion the version it held before, or 0
   * @param atMillis the time that it went by
   * @param result null if nothing changed. It has its value only if that is as small as a counter.
   */
  record Mutated(
      List<Mutation.Effect> effects,
      boolean existed,
      long baseVersion,
      long atMillis,
      @Nullable Found result)
      implements Reply {}

  /** The decider did nothing, and leaves the mutations to the master. */
  record Declined() implements Reply {}

  /**
   * A slice of keys.
   *
   * @param cursor where the next slice starts; 0 after the last
   * @param share about how much of the node the slice covered, from 0 to 1
   */
  record Listing(List<Listed> keys, long cursor, float share) implements Reply {}

  /** One key of a listing. */
  record Listed(Bytes key, long version, int valueBytes) {}

  /** A sum for each bucket of a slice, and the cursor of the next slice or 0 after the last. */
  record Digest(List<Long> sums, long cursor) implements Reply {}

  /** For each part in turn, a tally for each bucket of a slice; and the next cursor, or 0. */
  record Tallies(List<KeyTally> tallies, long cursor) implements Reply {}

  /** No answer to the question was had. */
  enum Failure implements Reply {
    /** The node holds another view, and did nothing. */
    WRONG_VIEW,
    /** Nothing was done: the link is down or full, or the node's disk is too busy. */
    NOT_SENT,
    /** The link broke while the request was under way. The node may have acted on it. */
    LOST
  }
}
