package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import io.ringcache.common.entry.Entry;
import java.util.function.IntConsumer;
import java.util.function.LongPredicate;

/**
 * Finds a shard's expired entries by sweeping its table in slices. A sweep learns the earliest
 * expiry that remains, and the next one does not start before that time.
 */
final class ExpiryReaper {
  /** Freeing an entry touches its neighbours in the list and the arena. */
  private static final int STEPS_PER_REMOVAL = 3;

  /** How soon an entry that was spared is looked at again. */
  private static final int SPARED_MILLIS = 5_000;

  private final HashTable table;
  private final EntryLayout layout;
  private long nextSweepMillis = Long.MAX_VALUE;
  private int bucket;

  ExpiryReaper(HashTable table, EntryLayout layout) {
    this.table = table;
    this.layout = layout;
  }

  void expect(long expiresAtMillis) {
    if (expiresAtMillis != Entry.NEVER) {
      nextSweepMillis = Math.min(nextSweepMillis, expiresAtMillis);
    }
  }

  /** Whether some entry may have expired. */
  boolean isDue(long nowMillis) {
    return bucket != 0 || nowMillis >= nextSweepMillis;
  }

  /** Looks at about {@code steps} buckets and entries, and returns how many it had removed. */
  int sweep(long nowMillis, int steps, LongPredicate spared, IntConsumer remove) {
    if (bucket == 0) {
      if (nowMillis < nextSweepMillis) {
        return 0;
      }
      nextSweepMillis = Long.MAX_VALUE;
    }
    int removed = 0;
    for (int left = steps; left > 0 && bucket < table.buckets(); left--, bucket++) {
      for (int ref = table.head(bucket); ref != NONE; left--) {
        int next = layout.bucketNext(ref);
        if (!layout.isExpiredAt(ref, nowMillis)) {
          expect(layout.expiresAtMillis(ref));
        } else if (spared.test(layout.version(ref))) {
          expect(nowMillis + SPARED_MILLIS);
        } else {
          remove.accept(ref);
          removed++;
          left -= STEPS_PER_REMOVAL;
        }
        ref = next;
      }
    }
    if (bucket == table.buckets()) {
      bucket = 0;
    }
    return removed;
  }
}
