package io.ringcache.cache.update;

import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import org.jspecify.annotations.Nullable;

/**
 * What to make of a key, given its live entry. It may be run several times, on any thread, so it
 * must be pure. If it throws, that update fails and changes nothing.
 */
@FunctionalInterface
public interface Update {
  /**
   * The version of an entry that an earlier update of the same batch has made. It has no real one
   * yet, so no client can hold its token.
   */
  long UNWRITTEN = Long.MAX_VALUE;

  /** Returns null to leave the key as it is. {@code live} is null if the key has no live entry. */
  @Nullable Change apply(@Nullable Entry live);

  /**
   * Whether an entry that this leaves as it is already has what the update asks for. The client
   * then hears that it is done, so every copy must have that entry, and not only the one that was
   * read.
   */
  default boolean isDoneIn(Entry live) {
    return false;
  }

  /** Whether a client's compare-and-set token is that of the entry. */
  static boolean hasVersion(Entry live, long token) {
    return token == live.version() && token != UNWRITTEN;
  }
}
