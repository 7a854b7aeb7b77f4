package io.ringcache.auxiliary.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LargeShardTest {
  private long version;

  @Test
  void aValueInPartsIsWrittenAcrossAChainOfGaps() {
    Store store = new Store(new StoreLimits(1 << 20, Long.MAX_VALUE), 1, 1, ByteBuffer::allocate);
    Random random = new Random(1);
    for (int i = 0; i < 3_000; i++) {
      put(store, i, 200 + random.nextInt(100));
    }
    for (int i = 0; i < 3_000; i += 2) {
      store.drop(key(i), i + 1);
    }
    for (int round = 0; round < 20; round++) {
      // A page has 64 KiB, so no single extent can hold it.
      byte[] bytes = new byte[100_000 + round / 2];
      random.nextBytes(bytes);
      List<ByteBuf> parts = new ArrayList<>();
      for (int at = 0; at < bytes.length; ) {
        int length = Math.min(bytes.length - at, 1 + random.nextInt(1 << random.nextInt(14)));
        parts.add(Unpooled.wrappedBuffer(bytes, at, length));
        at += length;
      }
      Bytes value =
          Bytes.shared(Unpooled.wrappedBuffer(parts.size(), parts.toArray(ByteBuf[]::new)), 0);
      store.put(new Entry(key(-1), value, ++version, Entry.NEVER, round / 2 % 2, false), 0);

      assertThat(value.isShared()).isTrue();
      value.release();
      assertThat(store.get(key(-1), 1 << 20).entry().value().array()).isEqualTo(bytes);
      StoreStructure.validate(store);
    }
  }

  @Test
  void anEntryThatWasReadOutlastsFifteenSixteenthsOfALargeShard() {
    int capacity = 64_000;
    StoreLimits limits = new StoreLimits(32 << 20, capacity);
    Store store = new Store(limits, 1, 1, ByteBuffer::allocate);

    Random random = new Random(1);
    int next = 0;
    while (next < capacity) {
      put(store, next++, 1);
    }
    // Each read may move an entry, and so counts as traffic.
    int reads = 200;
    int promised = capacity * 15 / 16 - reads;
    Map<Integer, Integer> dueAt = new HashMap<>();
    for (; next < 3 * capacity; next++) {
      put(store, next, 1);
      if (next % 400 == 0 && next < 2 * capacity) {
        int read = next - random.nextInt(random.nextBoolean() ? capacity / 8 : capacity / 2);
        assertThat(store.get(key(read), 1)).isNotNull();
        dueAt.put(next + promised, read);
      }
      if (dueAt.containsKey(next)) {
        assertThat(store.peek(key(dueAt.get(next)), 1)).isNotNull();
      }
    }
    assertThat(store.peek(key(capacity), 1)).isNull();
    StoreStructure.validate(store);
  }

  private void put(Store store, int index, int bytes) {
    store.put(Entry.of(key(index), Bytes.wrap(new byte[bytes]), ++version, Entry.NEVER), 0);
  }

  private static Bytes key(int index) {
    return Bytes.utf8("key:" + index);
  }
}
