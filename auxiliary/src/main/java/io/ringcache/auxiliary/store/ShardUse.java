package io.ringcache.auxiliary.store;

import static io.ringcache.auxiliary.store.ArenaPages.NONE;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Request;
import java.util.Arrays;

/**
 * Watches how clients use one shard, and passes that on: to the eviction policy, to the sample for
 * the other owners, and to the estimate of misses. The shard holds the lock.
 */
final class ShardUse {
  /** How many keys the models of a whole store follow. */
  private static final int MODELLED_KEYS = 8192;

  private static final int USUAL_ENTRY_BYTES = 1024;

  /** The part of a disk tier that current data may fill. */
  private static final double DISK_FILL = 0.7;

  final UseSample sample;
  final MissCurve curve;
  private final ShardEntries contents;
  private final EntryLayout layout;
  private final StoreLimits limits;
  private final int shardCount;

  /** Counts the uses, so that an order which has not changed is not saved again. */
  long count;

  ShardUse(ShardEntries contents, StoreLimits limits, int shardCount) {
    this.contents = contents;
    this.layout = contents.layout;
    this.limits = limits;
    this.shardCount = shardCount;
    sample = new UseSample(layout, limits.maxBytes());
    curve = new MissCurve(MODELLED_KEYS / shardCount);
    resizeModels();
  }

  /** A read by a client, whatever it found. */
  void read(int ref, long hash, int maxValueBytes, byte[] keys, int keyAt, int keyLength) {
    boolean live = ref != NONE && isLive(ref);
    if (live) {
      used(ref, hash);
      if (!Request.Get.isFirstTry(maxValueBytes, layout.valueBytes(ref))) {
        curve.countHit();
      }
    }
    // Only the first reader sees every miss of a key, and sees it once.
    if (curve.samples(hash)
        && !contents.secondCopies.contains(
            Bytes.wrap(Arrays.copyOfRange(keys, keyAt, keyAt + keyLength)))) {
      if (live) {
        curve.hit(hash, weightOf(ref), layout.expiresAtMillis(ref));
      } else {
        curve.miss(hash, contents.nowMillis());
      }
    }
  }

  /** Any use by a client. */
  void used(int ref, long hash) {
    count++;
    contents.policy.touch(ref);
    sample.used(ref, hash);
  }

  void usedElsewhere(int ref, long hash) {
    if (isLive(ref)) {
      count++;
      contents.policy.usedElsewhere(ref);
      model(ref, hash);
    }
  }

  void written(int ref, long hash) {
    sample.added(contents.table.size());
    if (ref != NONE) {
      model(ref, hash);
    }
  }

  /** To be called now and then, as the entries' sizes and the node's part in the ring change. */
  void resizeModels() {
    int held = contents.table.size();
    long heldBytes =
        contents.tiering == null
            ? contents.arena.usedBytes()
            : contents.tiering.eviction.liveBytes();
    double entryBytes = held == 0 || heldBytes == 0 ? USUAL_ENTRY_BYTES : (double) heldBytes / held;
    double roomBytes =
        contents.tiering == null
            ? contents.arena.pages.maxBytes()
            : DISK_FILL * limits.diskBytes() / shardCount;
    double firstShare =
        contents.tiering == null && limits.eviction().spareCopiesYield()
            ? Math.max(contents.firstShare, 1 - 1.0 / MemoryEviction.SPARE_DIVISOR)
            : contents.firstShare;
    double bytes = firstShare * Math.min(roomBytes, limits.maxEntries() * entryBytes);
    curve.setCapacity(bytes, bytes / entryBytes);
  }

  private void model(int ref, long hash) {
    if (!curve.samples(hash) || contents.isSecondCopy(ref)) {
      return;
    }
    if (layout.isTombstone(ref)) {
      curve.deleted(hash);
    } else {
      curve.written(hash, weightOf(ref), layout.expiresAtMillis(ref));
    }
  }

  private int weightOf(int ref) {
    return contents.tiering == null ? layout.memoryBytes(ref) : (int) layout.loggedBytes(ref);
  }

  private boolean isLive(int ref) {
    return !layout.isTombstone(ref) && !layout.isExpiredAt(ref, contents.nowMillis());
  }
}
