package io.ringcache.auxiliary.disk.log;

import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.auxiliary.store.StoreStructure;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import java.io.IOException;
import java.util.Map;

/** A store with its log, as a node has them after it starts. */
record LoggedStore(Store store, SnapshotLog log) {
  static LoggedStore open(Disk disk, long maxBytes) throws IOException {
    return open(disk, Store.onHeap(new StoreLimits(maxBytes, Long.MAX_VALUE), 1));
  }

  static LoggedStore open(Disk disk, Store store) throws IOException {
    return new LoggedStore(store, new SnapshotLog(disk, store));
  }

  Entry put(String key, String value) {
    Entry entry =
        Entry.of(Bytes.utf8(key), Bytes.utf8(value), store.highestVersion() + 1, Entry.NEVER);
    store.put(entry, 0);
    return entry;
  }

  void flush() throws IOException {
    log.flush();
  }

  boolean loadedWhole() {
    return log.loadedWhole();
  }

  Map<Bytes, Entry> contents() {
    return StoreStructure.contents(store);
  }
}
