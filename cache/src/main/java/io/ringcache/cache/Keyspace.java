package io.ringcache.cache;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.KeyPattern;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Operations on all keys at once. Responses cached by read-through are flushed, but neither listed
 * nor counted. The futures behave as those of {@link Cache} do.
 */
public interface Keyspace {
  /** Some live keys, and where to go on; a cursor of 0 means that there are no more. */
  record Page(List<Bytes> keys, long cursor) {}

  /**
   * Lists the next keys that match, from cursor 0 on. A key that is there from the first call to
   * the last is listed. It is listed once, unless the view changes meanwhile: the scan then starts
   * over by itself. A cursor is never negative, and either master can go on from it.
   *
   * @param count about how many keys to look at; a page may have more, fewer or none
   */
  CompletableFuture<Page> scan(KeyPattern pattern, long cursor, int count);

  /** Counts the live keys, each once. It walks every node, so its cost follows their number. */
  CompletableFuture<Long> count();

  /** Deletes the keys that start with the prefix, and returns how many there were. */
  CompletableFuture<Long> purge(Bytes prefix);

  /** Deletes every key, also on nodes that are down. */
  CompletableFuture<Void> flush();
}
