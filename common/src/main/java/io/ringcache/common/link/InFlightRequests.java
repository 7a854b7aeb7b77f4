package io.ringcache.common.link;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Bytes;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The requests that are under way on one connection. An id is an index, and is used again once it
 * is answered, so nothing is hashed or allocated. Only the connection's loop may call.
 */
final class InFlightRequests {
  private static final int FIRST_CAPACITY = 16;

  private Links.@Nullable Receiver[] receivers = new Links.Receiver[FIRST_CAPACITY];
  private @Nullable Bytes[] keys = new Bytes[FIRST_CAPACITY];
  private int[] tags = new int[FIRST_CAPACITY];
  private int[] sizes = new int[FIRST_CAPACITY];
  private int[] freeIds = new int[FIRST_CAPACITY];
  private int idCount;
  private int freeCount;
  private long bytes;

  int size() {
    return idCount - freeCount;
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
    return freeCount == 0 ? idCount : freeIds[freeCount - 1];
  }

  /** The key is that of a get, whose reply then needs no copy of it. */
  void add(Links.Receiver receiver, int tag, @Nullable Bytes key, int requestBytes) {
    int id = freeCount == 0 ? idCount++ : freeIds[--freeCount];
    if (id == sizes.length) {
      grow(2 * id);
    }
    receivers[id] = receiver;
    keys[id] = key;
    tags[id] = tag;
    sizes[id] = requestBytes;
    bytes += requestBytes;
  }

  /** Returns null if no request with this id is under way. */
  Links.@Nullable Receiver receiverOf(int id) {
    return id < 0 || id >= idCount ? null : receivers[id];
  }

  @Nullable Bytes keyOf(int id) {
    return keys[id];
  }

  int tagOf(int id) {
    return tags[id];
  }

  /** Ends the request. */
  Links.Receiver take(int id) {
    Links.Receiver receiver = requireNonNull(receivers[id]);
    receivers[id] = null;
    keys[id] = null;
    bytes -= sizes[id];
    sizes[id] = 0;
    freeIds[freeCount++] = id;
    return receiver;
  }

  int[] ids() {
    return IntStream.range(0, idCount).filter(id -> receivers[id] != null).toArray();
  }

  private void grow(int capacity) {
    receivers = Arrays.copyOf(receivers, capacity);
    keys = Arrays.copyOf(keys, capacity);
    tags = Arrays.copyOf(tags, capacity);
    sizes = Arrays.copyOf(sizes, capacity);
    freeIds = Arrays.copyOf(freeIds, capacity);
  }
}
