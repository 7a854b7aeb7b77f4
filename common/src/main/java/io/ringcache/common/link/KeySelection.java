package io.ringcache.common.link;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.ring.Ring;

/**
 * Which of a node's entries a listing or a digest covers.
 *
 * @param afterVersion only versions above this one
 * @param upToVersion and not above this one
 * @param buckets a bit for each digest bucket that is included
 * @param liveAtMillis only entries that are live at this time, unless it is {@link #ALSO_DEAD}
 * @param onlyHot only entries that were used lately; for a listing, from feature level 2 on
 */
public record KeySelection(
    Arcs arcs,
    long afterVersion,
    long upToVersion,
    long buckets,
    long liveAtMillis,
    boolean onlyHot) {
  public static final int BUCKETS = Long.SIZE;
  private static final long ALL_BUCKETS = -1;
  public static final long ALSO_DEAD = 0;
  public static final KeySelection ALL = of(Arcs.ALL);

  public static KeySelection of(Arcs arcs) {
    return between(arcs, 0, Long.MAX_VALUE);
  }

  public static KeySelection between(Arcs arcs, long afterVersion, long upToVersion) {
    return new KeySelection(arcs, afterVersion, upToVersion, ALL_BUCKETS, ALSO_DEAD, false);
  }

  public static KeySelection liveAt(Arcs arcs, long nowMillis) {
    return new KeySelection(arcs, 0, Long.MAX_VALUE, ALL_BUCKETS, nowMillis, false);
  }

  /** All but the tombstones, so also what has expired. */
  public static KeySelection withValues(Arcs arcs) {
    return liveAt(arcs, 1);
  }

  public static int bucketOf(Bytes key) {
    return bucketOf(Ring.positionOf(key));
  }

  public static int bucketOf(int position) {
    return position & (BUCKETS - 1);
  }

  public KeySelection withBuckets(long newBuckets) {
    return new KeySelection(arcs, afterVersion, upToVersion, newBuckets, liveAtMillis, onlyHot);
  }

  public KeySelection onlyLiveAt(long nowMillis) {
    return new KeySelection(arcs, afterVersion, upToVersion, buckets, nowMillis, onlyHot);
  }

  public KeySelection hot() {
    return new KeySelection(arcs, afterVersion, upToVersion, buckets, liveAtMillis, true);
  }

  public boolean includesVersion(long version) {
    return version > afterVersion && version <= upToVersion;
  }

  /** Tests all but what only the store knows: whether the entry is live, or hot. */
  public boolean includes(Bytes key, long version) {
    return includesVersion(version) && includesPosition(Ring.positionOf(key));
  }

  public boolean includesPosition(int position) {
    return (buckets >>> bucketOf(position) & 1) != 0 && arcs.contains(position);
  }
}
