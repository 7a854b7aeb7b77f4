package io.ringcache.master.purge;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.master.coordinator.Cache;
import io.ringcache.master.coordinator.CacheException;
import io.ringcache.master.coordinator.Keyspace;
import io.ringcache.master.coordinator.Outcome;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Deletes the keys that start with some bytes, a page of a scan at a time. They are ordinary
 * deletes, so a node that is down drops those keys when it catches up.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Both outcomes of a page go to the result.
final class PrefixPurge {
  /** A scan starts over at each change of view, so in a restless cluster it might never end. */
  static final Duration MAX_TIME = Duration.ofMinutes(10);

  private static final int PAGE_KEYS = 1024;

  private final Cache cache;
  private final Keyspace keyspace;
  private final byte[] prefix;
  private final long deadlineMillis;
  private final CompletableFuture<Long> result = new CompletableFuture<>();

  private PrefixPurge(Cache cache, Keyspace keyspace, byte[] prefix) {
    this.cache = cache;
    this.keyspace = keyspace;
    this.prefix = prefix;
    this.deadlineMillis = cache.nowMillis() + MAX_TIME.toMillis();
  }

  /** Completes with the number of keys that it deleted. */
  static CompletableFuture<Long> run(Cache cache, Keyspace keyspace, byte[] prefix) {
    PrefixPurge purge = new PrefixPurge(cache, keyspace, prefix);
    purge.goOn(0, 0);
    return purge.result;
  }

  private void goOn(long cursor, long purged) {
    keyspace
        .scan(cursor, PAGE_KEYS)
        .thenCompose(
            page -> delete(page.keys()).thenAccept(count -> after(page.cursor(), purged + count)))
        .exceptionally(
            failure -> {
              result.completeExceptionally(failure);
              return null;
            });
  }

  private void after(long cursor, long purged) {
    if (cursor == 0) {
      result.complete(purged);
    } else if (cache.nowMillis() < deadlineMillis) {
      goOn(cursor, purged);
    } else {
      throw new CacheException(
          CacheException.Kind.UNAVAILABLE,
          "the scan was not through after " + MAX_TIME.toMinutes() + " minutes");
    }
  }

  private CompletableFuture<Long> delete(List<Bytes> keys) {
    List<Change> deletes =
        keys.stream().filter(this::matches).distinct().<Change>map(Change.Delete::new).toList();
    return cache
        .writeAll(deletes)
        .thenApply(outcomes -> outcomes.stream().filter(Outcome::existed).count());
  }

  private boolean matches(Bytes key) {
    return key.length() >= prefix.length
        && Arrays.equals(key.array(), 0, prefix.length, prefix, 0, prefix.length);
  }
}
