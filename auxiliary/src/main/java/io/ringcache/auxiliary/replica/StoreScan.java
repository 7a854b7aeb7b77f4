package io.ringcache.auxiliary.replica;

import com.dynatrace.hash4j.hashing.Hasher64;
import com.dynatrace.hash4j.hashing.Hashing;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreStats;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.KeyTally;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.ring.Arcs;
import io.ringcache.common.ring.Ring;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/** Walks a store in slices that are small enough not to hold up the requests in between. */
public final class StoreScan {
  public static final int MAX_ENTRIES = 1024;

  /** A slice ends once matching may have taken this many steps, or hashing this many bytes. */
  private static final int MAX_STEPS = 256 << 10;

  /** How many keys are taken between two looks at the steps, if each byte takes one. */
  private static final int STRIDE_ENTRIES = 64;

  /** More than for a listing, as no key is sent. */
  private static final int MAX_TALLIED_ENTRIES = 4096;

  /** The same on every node and in every release, or no two digests would agree. */
  private static final Hasher64 KEY_HASHER = Hashing.komihash5_0();

  private StoreScan() {}

  public static Reply.Listing list(Store store, long cursor, Predicate<Reply.Listed> wanted) {
    return list(store, cursor, MAX_ENTRIES, KeySelection.ALL, KeyPattern.ALL, wanted);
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
        selection,
        request.pattern(),
        it -> selection.includes(it.key(), it.version()) && (showsAll || !unverified.test(it)));
  }

  private static Reply.Listing list(
      Store store,
      long cursor,
      int count,
      KeySelection selection,
      KeyPattern pattern,
      Predicate<Reply.Listed> wanted) {
    Slice slice =
        Slice.take(store, cursor, count, selection, pattern.isAll() ? 0 : pattern.stepsPerByte());
    StoreStats stats = store.stats();
    float share =
        (float) (slice.keys.size() + slice.passedOver)
            / Math.max(1, stats.entries() + stats.tombstones());
    return new Reply.Listing(
        slice.keys.stream().filter(it -> pattern.test(it.key()) && wanted.test(it)).toList(),
        slice.next,
        share);
  }

  static Reply.Tallies tally(Store store, Request.TallyKeys request) {
    List<Arcs> parts = request.parts();
    KeyTally[] tallies = new KeyTally[parts.size() * KeySelection.BUCKETS];
    Arrays.fill(tallies, KeyTally.NONE);
    Slice slice =
        Slice.take(
            store,
            request.cursor(),
            MAX_TALLIED_ENTRIES,
            KeySelection.ALL.onlyLiveAt(request.liveAtMillis()),
            1);
    for (Reply.Listed listed : slice.keys) {
      Bytes key = listed.key();
      int part = 0;
      while (part < parts.size() && !parts.get(part).contains(key)) {
        part++;
      }
      if (part < parts.size() && !ReservedKeys.includes(key)) {
        long hash = KEY_HASHER.hashBytesToLong(key.array());
        long older = listed.version() <= request.olderUpToVersion() ? hash : 0;
        int at = part * KeySelection.BUCKETS + KeySelection.bucketOf(key);
        tallies[at] = tallies[at].plus(new KeyTally(1, hash, older));
      }
    }
    return new Reply.Tallies(List.of(tallies), slice.next);
  }

  /** Sums do not depend on order, so stores with different tables and slices can compare them. */
  public static Reply.Digest digest(Store store, KeySelection selection, long cursor) {
    long[] sums = new long[KeySelection.BUCKETS];
    long next = 0;
    // An idle node has nothing as new as the selection, and need not look.
    if (store.highestVersion() > selection.afterVersion()) {
      Store.Visitor add =
          (key, version, valueBytes) -> {
            int position = Ring.positionOf(key);
            if (selection.includesPosition(position)) {
              long mixed = (version ^ position) * 0x9e3779b97f4a7c15L;
              sums[KeySelection.bucketOf(position)] += mixed ^ (mixed >>> 32);
            }
          };
      next = store.scan(cursor, MAX_ENTRIES, selection, add);
    }
    return new Reply.Digest(Arrays.stream(sums).boxed().toList(), next);
  }

  /** Keys copied out of the store, so that the work on them holds no lock. */
  private static final class Slice implements Store.Visitor {
    final List<Reply.Listed> keys = new ArrayList<>();
    long next;
    int passedOver;
    private long keysBytes;

    /** Looks at about {@code count} entries, or as many as {@link #MAX_STEPS} allows. */
    static Slice take(
        Store store, long cursor, int count, KeySelection selection, int stepsPerByte) {
      int stride = stepsPerByte == 0 ? count : Math.max(1, STRIDE_ENTRIES / stepsPerByte);
      Slice slice = new Slice();
      slice.next = cursor;
      int left = count;
      do {
        slice.next = store.scan(slice.next, Math.min(stride, left), selection, slice);
        left -= stride;
      } while (slice.next != 0 && left > 0 && slice.keysBytes * stepsPerByte < MAX_STEPS);
      return slice;
    }

    @Override
    public void visit(Bytes key, long version, int valueBytes) {
      keys.add(new Reply.Listed(key, version, valueBytes));
      keysBytes += key.length();
    }

    @Override
    public void passOver() {
      passedOver++;
    }
  }
}
