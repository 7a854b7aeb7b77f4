package io.ringcache.auxiliary.store;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.link.Reply;
import java.util.ArrayList;
import java.util.List;

/**
 * The keys that clients have lately used in one shard, for the other owners to hear of. It takes
 * only as many as it was asked for. A key is taken once until a 64th of the shard has been
 * replaced, as more often would do little for its place in another node's order.
 */
final class UseSample {
  private static final int PERIODS_PER_SHARD = 64;
  private static final int MAX_SLOTS = 1 << 14;
  private static final int SHARD_BYTES_PER_SLOT = 64;

  private final EntryLayout layout;

  /** For the last key of each slot, its fingerprint plus the period in which it was taken. */
  private final int[] taken;

  private int period;
  private int addedInPeriod;
  private List<Reply.Listed> uses = new ArrayList<>();
  private int usesWanted;
  private List<Bytes> hits = new ArrayList<>();
  private int hitsWanted;

  UseSample(EntryLayout layout, long shardBytes) {
    this.layout = layout;
    taken =
        new int[(int) Math.min(MAX_SLOTS, Long.highestOneBit(shardBytes / SHARD_BYTES_PER_SLOT))];
  }

  void used(int ref, long hash) {
    if (hitsWanted > 0) {
      hitsWanted--;
      hits.add(layout.key(ref));
    }
    int slot = (int) hash & (taken.length - 1);
    int mark = (int) (hash >>> Integer.SIZE) + period;
    if (usesWanted > 0 && taken[slot] != mark) {
      usesWanted--;
      taken[slot] = mark;
      uses.add(new Reply.Listed(layout.key(ref), layout.version(ref), layout.valueBytes(ref)));
    }
  }

  void added(int heldEntries) {
    if (++addedInPeriod > heldEntries / PERIODS_PER_SHARD) {
      nextPeriod();
    }
  }

  void nextPeriod() {
    period++;
    addedInPeriod = 0;
  }

  /** Returns what it has, and takes so many from now on. */
  List<Reply.Listed> takeUses(int wantedNext) {
    List<Reply.Listed> result = uses;
    uses = new ArrayList<>();
    usesWanted = wantedNext;
    return result;
  }

  /** The same for uses as they come, so that a key is there as often as it was used. */
  List<Bytes> takeHits(int wantedNext) {
    List<Bytes> result = hits;
    hits = new ArrayList<>();
    hitsWanted = wantedNext;
    return result;
  }
}
