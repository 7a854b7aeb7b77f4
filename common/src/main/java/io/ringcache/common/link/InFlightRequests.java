package io.ringcache.common.link;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The requests that are under way on one connection. An id is an index, and is used again once it
 * is answered, so nothing is hashed or allocated. Only the connection's loop may call.
 */
final class InFlightRequests {
  private final List<@Nullable Consumer<Reply>> callbacks = new ArrayList<>();
  private int[] sizes = new int[16];
  private int[] freeIds = new int[16];
  private int freeCount;
  private long bytes;

  int size() {
    return callbacks.size() - freeCount;
  }

  boolean isEmpty() {
    return size() == 0;
  }

  long bytes() {
    return bytes;
  }

  int largestBytes() {
    return Arrays.stream(sizes).max().orElse(0);
  }

  /** The id that {@link #add} will give the next request. */
  int nextId() {
    return freeCount == 0 ? callbacks.size() : freeIds[freeCount - 1];
  }

  void add(Consumer<Reply> callback, int requestBytes) {
    int id = nextId();
    if (freeCount > 0) {
      freeCount--;
      callbacks.set(id, callback);
    } else {
      callbacks.add(callback);
    }
    if (id == sizes.length) {
      sizes = Arrays.copyOf(sizes, 2 * id);
      freeIds = Arrays.copyOf(freeIds, 2 * id);
    }
    sizes[id] = requestBytes;
    bytes += requestBytes;
  }

  /** Returns null if no request with this id is under way. */
  @Nullable Consumer<Reply> get(int id) {
    return id < 0 || id >= callbacks.size() ? null : callbacks.get(id);
  }

  /** The same, and it ends the request. */
  @Nullable Consumer<Reply> take(int id) {
    Consumer<Reply> callback = get(id);
    if (callback != null) {
      callbacks.set(id, null);
      bytes -= sizes[id];
      sizes[id] = 0;
      freeIds[freeCount++] = id;
    }
    return callback;
  }

  List<Consumer<Reply>> takeAll() {
    return IntStream.range(0, callbacks.size())
        .mapToObj(this::take)
        .filter(Objects::nonNull)
        .toList();
  }
}
