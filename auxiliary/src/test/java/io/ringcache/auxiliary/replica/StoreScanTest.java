package io.ringcache.auxiliary.replica;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.link.KeySelection;
import io.ringcache.common.link.KeyTally;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.ring.Arcs;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StoreScanTest {
  private static final long NOW_MILLIS = 1_000;
  private static final long OLD_VERSION = 10;
  private static final Arcs RING = Arcs.ofBounds(Integer.MIN_VALUE, Integer.MAX_VALUE);

  private final Store store = store(1);

  @Test
  void listsOnlyTheLiveKeysThatMatch() {
    fill(store, "key", 5_000);
    store.put(Entry.tombstone(Bytes.utf8("key77"), 11, NOW_MILLIS), 0);
    store.put(Entry.of(Bytes.utf8("key777"), Bytes.EMPTY, 11, NOW_MILLIS), 0);

    assertThat(slices("key*77").stream().flatMap(it -> it.keys().stream())).hasSize(48);
  }

  @Test
  void aCostlyPatternEndsASliceEarlyAndStillFindsEveryKey() {
    fill(store, "a".repeat(1_000), 1_000);

    List<Reply.Listing> slices = slices("*" + "a".repeat(900) + "*");

    assertThat(slices).allSatisfy(it -> assertThat(it.keys()).hasSizeLessThan(32));
    assertThat(slices.stream().flatMap(it -> it.keys().stream())).hasSize(1_000);
  }

  @Test
  void aTallyLeavesOutReservedKeysTombstonesAndExpiredEntries() {
    Store other = store(2);
    fill(store, "key", 10_000);
    fill(other, "key", 10_000);
    other.put(Entry.of(ReservedKeys.key(new byte[1]), Bytes.EMPTY, 1, Entry.NEVER), 0);
    other.put(Entry.tombstone(Bytes.utf8("deleted"), 1, NOW_MILLIS), 0);
    other.put(Entry.of(Bytes.utf8("expired"), Bytes.EMPTY, 1, NOW_MILLIS), 0);

    assertThat(tally(other).keys()).isEqualTo(10_000);
    assertThat(tally(other)).isEqualTo(tally(store));
  }

  @Test
  void anOverwriteKeepsTheDigestAndANewKeyKeepsTheOlderDigest() {
    fill(store, "key", 100);
    KeyTally before = tally(store);

    store.put(Entry.of(Bytes.utf8("key1"), Bytes.EMPTY, OLD_VERSION + 1, Entry.NEVER), 0);
    KeyTally overwritten = tally(store);
    store.put(Entry.of(Bytes.utf8("new"), Bytes.EMPTY, OLD_VERSION + 1, Entry.NEVER), 0);

    assertThat(overwritten.digest()).isEqualTo(before.digest());
    assertThat(tally(store).digest()).isNotEqualTo(before.digest());
    assertThat(tally(store).olderDigest()).isEqualTo(overwritten.olderDigest());
  }

  private static Store store(long hashSeed) {
    return Store.observed(new StoreLimits(16 << 20, 1_000_000, 0), hashSeed, 2, evicted -> {});
  }

  private static void fill(Store store, String prefix, int count) {
    IntStream.range(0, count)
        .mapToObj(i -> Entry.of(Bytes.utf8(prefix + i), Bytes.EMPTY, OLD_VERSION, Entry.NEVER))
        .forEach(entry -> store.put(entry, 0));
  }

  private List<Reply.Listing> slices(String source) {
    KeyPattern pattern = new KeyPattern(Bytes.utf8(source));
    KeySelection live = KeySelection.liveAt(RING, NOW_MILLIS);
    List<Reply.Listing> slices = new ArrayList<>();
    long cursor = 0;
    do {
      Reply.Listing slice =
          StoreScan.list(store, new Request.ListKeys(live, pattern, cursor, 1024), it -> false);
      slices.add(slice);
      cursor = slice.cursor();
    } while (cursor != 0);
    return slices;
  }

  private static KeyTally tally(Store store) {
    KeyTally sum = KeyTally.NONE;
    long cursor = 0;
    do {
      Reply.Tallies slice =
          StoreScan.tally(
              store, new Request.TallyKeys(List.of(RING), NOW_MILLIS, OLD_VERSION, cursor));
      sum = slice.tallies().stream().reduce(sum, KeyTally::plus);
      cursor = slice.cursor();
    } while (cursor != 0);
    return sum;
  }
}
