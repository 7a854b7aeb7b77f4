package io.ringcache.common.link;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.ring.Arcs;
import java.util.List;

/** What a master, or a node that is copying, asks of a node. */
public sealed interface Request {

  /**
   * Answered by {@link Reply.Held} or {@link Reply.Absent}.
   *
   * @param countsAsUse false for copying, which must not disturb the LRU order. If it is true, a
   *     node also answers under any later view in which it is a reader of the key.
   */
  record Get(Bytes key, int maxValueBytes, boolean countsAsUse) implements Request {

    /**
     * Whether a read with this limit is only a first try. The master asks again with room for the
     * value, unless its client turns out to have it already. Only that read counts as a hit.
     */
    public static boolean isFirstTry(int maxValueBytes, int valueBytes) {
      return maxValueBytes > 0 && valueBytes > maxValueBytes;
    }
  }

  /**
   * Reads the first bytes of the value that has this version. That never changes, so the node
   * answers under any view: with {@link Reply.Start}, or {@link Reply.Absent} if it does not hold
   * the version. From feature level 2 on.
   */
  record GetStart(Bytes key, long version, int count) implements Request {}

  /** Stores the entry unless the node knows better. Answered by {@link Reply.Written}. */
  record Put(Entry entry) implements Request {}

  /**
   * Tests the condition and applies the change in one step. Answered by {@link Reply.Decided}.
   *
   * @param version the node raises it if it must
   */
  record Decide(Change change, Condition condition, long version) implements Request {}

  /**
   * Applies the mutations in turn, in one step. Answered by {@link Reply.Mutated}, or {@link
   * Reply.Declined} if that would take opening or making an envelope, or leave too large a value.
   * From feature level 2 on.
   *
   * @param version the node raises it if it must
   * @param nowMillis the master's time. What has expired by then counts as gone, even if the node's
   *     clock is behind.
   * @param maxValueBytes what every writer has room for
   */
  record Mutate(
      Bytes key, List<Mutation> mutations, long version, long nowMillis, int maxValueBytes)
      implements Request {}

  /**
   * Has a writer repeat what the decider did, if it holds the version that the decider started
   * from. Answered by {@link Reply.Written}. From feature level 2 on.
   *
   * @param atMillis the time that the decider went by
   * @param result what must come of it, without the value
   */
  record Replay(List<Mutation> mutations, long baseVersion, long atMillis, Found result)
      implements Request {
    public Bytes key() {
      return result.entry().key();
    }
  }

  /**
   * Hands a decision to a node that has since become the decider. It is taken only if the key is
   * still as it was decided on. Answered by {@link Reply.Written}.
   */
  record Adopt(Entry entry, long baseVersion) implements Request {}

  /**
   * Lifts whatever the node holds for the key to at least a version. Answered by {@link
   * Reply.Decided}, which has the entry if it was lifted or {@code wantEntry} is set.
   */
  record Lift(Bytes key, long atLeast, long version, boolean wantEntry) implements Request {}

  /**
   * Lists the selected among about {@code count} keys, or fewer if matching them is costly.
   * Answered by {@link Reply.Listing}.
   *
   * @param pattern below feature level 2, it must be {@link KeyPattern#ALL}
   */
  record ListKeys(KeySelection selection, KeyPattern pattern, long cursor, int count)
      implements Request {}

  /**
   * Tallies a slice of the live keys that are not reserved. Answered by {@link Reply.Tallies}. From
   * feature level 2 on.
   *
   * @param parts they do not overlap, and are tallied apart
   * @param olderUpToVersion see {@link KeyTally#olderDigest}
   */
  record TallyKeys(List<Arcs> parts, long liveAtMillis, long olderUpToVersion, long cursor)
      implements Request {
    /** Bounds the reply. It is more than a node can have ranks among a key's readers. */
    static final int MAX_PARTS = 256;
  }

  /** Sums up a slice of the selected keys. Answered by {@link Reply.Digest}. */
  record DigestKeys(KeySelection selection, long cursor) implements Request {}

  /**
   * Stops what is on its way to the node from bringing back a key that it lacks: it takes no put of
   * such a key up to the version, and fetches again what it has asked for. Answered by {@link
   * Reply.Written}, with the highest version that it has held. Like any request but a read, it ends
   * the view that its own overlaps. From feature level 2 on.
   */
  record Barrier(long version) implements Request {}

  /**
   * Tells an owner of some keys that clients use them at the sender. It counts that as a use, or
   * may restore a key that it lacks. Answered by {@link Reply.Noted}. From feature level 2 on.
   */
  record Uses(String senderId, List<Reply.Listed> keys) implements Request {}

  /**
   * Has the node restore no copy for a while, as a walk over the owners would miss a key that moves
   * between them. Answered like a {@link Barrier}. From feature level 2 on.
   *
   * @param id a pause takes the place of an earlier one with the same, so 0 millis ends that
   * @param purges whether the walk deletes the keys that it finds
   */
  record PauseRestores(long id, int millis, boolean purges) implements Request {}

  /**
   * Checks an entry of a node that was away. Answered like a {@link Get} without the value, or by
   * {@link Reply.Unchanged}. From feature level 2 on.
   *
   * @param upUntilEpoch the asker has every write that was acknowledged up to this view
   */
  record Verify(Bytes key, long version, long upUntilEpoch) implements Request {}
}
