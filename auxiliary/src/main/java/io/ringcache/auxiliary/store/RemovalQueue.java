package io.ringcache.auxiliary.store;

import io.ringcache.common.entry.Bytes;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keys that left a shard while the log still holds them. The queue has a limit: past it, it gives
 * up and remembers only that it did, and the log has to be repaired.
 */
final class RemovalQueue {
  /** Heap that a queued key takes beside its bytes. */
  private static final int OVERHEAD_BYTES = 40;

  private final long maxBytes;
  private List<Bytes> keys = new ArrayList<>();
  private long bytes;
  private boolean gaveUp;

  RemovalQueue(long maxBytes) {
    this.maxBytes = maxBytes;
  }

  void add(Bytes key) {
    if (gaveUp) {
      return;
    }
    keys.add(key);
    bytes += OVERHEAD_BYTES + key.length();
    if (bytes > maxBytes) {
      giveUp();
    }
  }

  List<Bytes> takeAll() {
    if (keys.isEmpty()) {
      return List.of();
    }
    List<Bytes> taken = keys;
    keys = new ArrayList<>();
    bytes = 0;
    return taken;
  }

  /** Takes any one of the keys. */
  @Nullable Bytes poll() {
    if (keys.isEmpty()) {
      return null;
    }
    Bytes key = keys.remove(keys.size() - 1);
    bytes -= OVERHEAD_BYTES + key.length();
    return key;
  }

  boolean isEmpty() {
    return keys.isEmpty();
  }

  boolean isBacklogged() {
    return bytes > maxBytes / 4;
  }

  boolean gaveUp() {
    return gaveUp;
  }

  void giveUp() {
    restart();
    gaveUp = true;
  }

  void restart() {
    keys = new ArrayList<>();
    bytes = 0;
    gaveUp = false;
  }
}
