package io.ringcache.auxiliary.disk.log;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.StoreStructure;
import io.ringcache.auxiliary.store.UseFeed;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.ring.Arcs;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** How a store with a disk tier shares its memory. */
class FullTierTest {
  private static final Arcs SECOND_COPIES = Arcs.ofBounds(0, Integer.MAX_VALUE);

  @Test
  void coldSecondCopiesLeaveMemoryFirstAndStayOnDisk() throws IOException {
    TieredStore node = new TieredStore(new MemoryDisk(), 1 << 20, 16 << 20);
    new UseFeed(node.store).setRoles(Arcs.ALL.without(SECOND_COPIES), SECOND_COPIES);

    List<Entry> entries = node.fill("k", 1_200, 1_000);

    assertThat(entries)
        .filteredOn(it -> !SECOND_COPIES.contains(it.key()))
        .allMatch(node::isInMemory);
    assertThat(entries).anyMatch(it -> !node.isInMemory(it));
    assertThat(node.contents().values()).containsExactlyInAnyOrderElementsOf(entries);
  }

  @Test
  void deletesOfAbsentKeysEvictNoEntry() throws IOException {
    TieredStore node = new TieredStore(new MemoryDisk(), 1 << 20, 64 << 20);
    List<Entry> entries = node.fill("k", 700, 1_000);

    for (int i = 0; i < 30_000; i++) {
      node.store.put(Entry.tombstone(Bytes.utf8("never" + i), 1_000 + i, 0), 0);
      if (i % 500 == 0) {
        node.log.spill();
      }
    }

    assertThat(entries).allMatch(node::isInMemory);
    StoreStructure.validate(node.store);
  }
}
