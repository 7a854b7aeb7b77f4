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
 */
public record Selection(Arcs arcs, long afterVersion, long upToVersion, long buckets) {
  public static final int BUCKETS = Long.SIZE;
  public static final long ALL_BUCKETS = -1;

  public static Selection of(Arcs arcs) {
    return new Selection(arcs, 0, Long.MAX_VALUE, ALL_BUCKETS);
  }

  public static int bucketOf(Bytes key) {
    return Ring.positionOf(key) & (BUCKETS - 1);
  }

  public Selection withBuckets(long newBuckets) {
    return new Selection(arcs, afterVersion, upToVersion, newBuckets);
  }

  public boolean includes(Bytes key, long version) {
    return version > afterVersion
        && version <= upToVersion
        && (buckets == ALL_BUCKETS || (buckets >>> bucketOf(key) & 1) != 0)
        && arcs.contains(key);
  }
}
