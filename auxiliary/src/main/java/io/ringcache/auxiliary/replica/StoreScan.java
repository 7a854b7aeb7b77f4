package io.ringcache.auxiliary.replica;

import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreStats;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.ring.Ring;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/** Walks a store in slices that are small enough not to hold up the requests in between. */
public final class StoreScan {
  public static final int MAX_ENTRIES = 1024;

  private StoreScan() {}

  public static Reply.Listing list(Store store, long cursor, Predicate<Reply.Listed> wanted) {
    return list(store, cursor, MAX_ENTRIES, wanted);
  }

  /** A listing of live keys is for clients, so it leaves out what may be out of date. */
  static Reply.Listing list(
      Store store, Request.ListKeys request, Predicate<Reply.Listed> unverified) {
    KeySelection selection = request.selection();
    boolean showsAll = selection.liveAtMillis() == KeySelection.ALSO_DEAD;
    return list(
        store,
        request.cursor(),
        Math.min(MAX_ENTRIES, request.count()),
        it -> isSelected(store, selection, it) && (showsAll || !unverified.test(it)));
  }

  private static boolean isSelected(Store store, KeySelection selection, Reply.Listed listed) {
    if (!selection.includes(listed.key(), listed.version())) {
      return false;
    }
    if (selection.liveAtMillis() == KeySelection.ALSO_DEAD) {
      return true;
    }
    Found found = store.peek(listed.key(), 0);
    return found != null && found.entry().isLiveAt(selection.liveAtMillis());
  }

  private static Reply.Listing list(
      Store store, long cursor, int count, Predicate<Reply.Listed> wanted) {
    List<Reply.Listed> seen = new ArrayList<>();
    long next =
        store.scan(
            cursor,
            count,
            (key, version, valueBytes) -> seen.add(new Reply.Listed(key, version, valueBytes)));
    StoreStats stats = store.stats();
    float share = (float) seen.size() / Math.max(1, stats.entries() + stats.tombstones());
    return new Reply.Listing(seen.stream().filter(wanted).toList(), next, share);
  }

  /** Sums do not depend on order, so stores with different tables and slices can compare them. */
  public static Reply.Digest digest(Store store, KeySelection selection, long cursor) {
    long[] sums = new long[KeySelection.BUCKETS];
    long next = 0;
    // An idle node has nothing as new as the selection, and need not look.
    if (store.highestVersion() > selection.afterVersion()) {
      Reply.Listing slice = list(store, cursor, it -> isSelected(store, selection, it));
      for (Reply.Listed listed : slice.keys()) {
        long mixed = (listed.version() ^ Ring.positionOf(listed.key())) * 0x9e3779b97f4a7c15L;
        sums[KeySelection.bucketOf(listed.key())] += mixed ^ (mixed >>> 32);
      }
      next = slice.cursor();
    }
    return new Reply.Digest(Arrays.stream(sums).boxed().toList(), next);
  }
}
