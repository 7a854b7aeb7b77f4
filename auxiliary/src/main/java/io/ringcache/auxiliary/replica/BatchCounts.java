package io.ringcache.auxiliary.replica;

import io.ringcache.common.entry.EntrySlice;
import io.ringcache.common.link.Request;
import org.jspecify.annotations.Nullable;

/** What the answered requests of a batch were, so that they are counted together. */
public final class BatchCounts {
  /** Reads by clients. */
  public int gets;

  /** Those of them that found a live entry, and were no first try. */
  public int hits;

  int misses;

  /** Reads for copying. */
  public int copies;

  public int puts;
  public int deletes;

  public int total() {
    return gets + copies + puts + deletes;
  }

  void addPut(EntrySlice entry) {
    deletes += entry.tombstone ? 1 : 0;
    puts += entry.tombstone ? 0 : 1;
  }

  void addGet(boolean byClient, @Nullable EntrySlice found, int maxValueBytes, long nowMillis) {
    if (!byClient) {
      copies++;
      return;
    }
    gets++;
    if (found == null || !found.isLiveAt(nowMillis)) {
      misses++;
    } else if (!Request.Get.isFirstTry(maxValueBytes, found.valueLength)) {
      hits++;
    }
  }
}
