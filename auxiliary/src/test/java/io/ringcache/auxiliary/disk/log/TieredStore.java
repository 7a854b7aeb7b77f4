package io.ringcache.auxiliary.disk.log;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.DiskStub;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.auxiliary.store.StoreStructure;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** A store with a disk tier, and its log. It spills as the node's log thread would. */
final class TieredStore implements TierLog.Listener {
  final Store store;
  final TierLog log;
  final List<DiskStub> damaged = new ArrayList<>();

  private final ValueReader values;
  private boolean batchWaits;

  TieredStore(Disk disk, long memoryBytes, long diskBytes) throws IOException {
    this(disk, Store.onHeap(new StoreLimits(memoryBytes, Long.MAX_VALUE, diskBytes), 1));
  }

  TieredStore(Disk disk, Store store) throws IOException {
    this.store = store;
    values = new ValueReader(disk);
    log = new TierLog(disk, store, values, this);
  }

  /** Bytes that depend on the key and the version, so that any mix-up shows. */
  static Entry entry(String key, long version, int valueBytes) {
    byte[] value = new byte[valueBytes];
    new SplittableRandom(version * 31 + key.hashCode()).nextBytes(value);
    return Entry.of(Bytes.utf8(key), Bytes.wrap(value), version, Entry.NEVER);
  }

  Entry put(String key, int valueBytes) throws IOException {
    Entry entry = entry(key, store.highestVersion() + 1, valueBytes);
    assertThat(store.hasRoomFor(entry.key())).isTrue();
    store.put(entry, 0);
    if (batchWaits) {
      batchWaits = false;
      log.spill();
    }
    return entry;
  }

  List<Entry> fill(String prefix, int count, int valueBytes) throws IOException {
    List<Entry> entries = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      entries.add(put(prefix + i, valueBytes));
    }
    return entries;
  }

  /** Reads as a client does. */
  @Nullable Entry get(Bytes key) {
    store.get(key, 0);
    Entry entry = peek(key);
    if (entry != null) {
      store.offer(entry);
    }
    return entry;
  }

  @Nullable Entry peek(Bytes key) {
    Found found = store.peek(key, Entry.MAX_VALUE_BYTES);
    if (found == null) {
      return null;
    }
    return found.hasValue() ? found.entry() : values.read(store.stubOf(key));
  }

  boolean isInMemory(Entry entry) {
    return store.peek(entry.key(), Entry.MAX_VALUE_BYTES).hasValue();
  }

  /** Every entry with its value, which must be readable. */
  Map<Bytes, Entry> contents() {
    Map<Bytes, Entry> contents = StoreStructure.contents(store);
    contents.replaceAll((key, head) -> requireNonNull(peek(key), () -> "cannot read " + key));
    return contents;
  }

  @Override
  public void batchWaits() {
    batchWaits = true;
  }

  @Override
  public void roomMade() {}

  @Override
  public void damageFound(DiskStub stub) {
    damaged.add(stub);
  }
}
