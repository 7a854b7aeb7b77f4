package io.ringcache.client;

import io.ringcache.client.internal.HttpTransport;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import okhttp3.Headers;

/**
 * The calls for tools that work on whatever the cache holds: keys of any bytes, listing, export and
 * import. They wait for their answer, and need the same token as any read or write.
 */
public final class KeyspaceClient {
  /** A request holds this many entries at most, and this many bytes or a single entry. */
  private static final int BATCH_ITEMS = 1000;

  private static final int BATCH_BYTES = 1 << 20;

  private final HttpTransport transport;

  KeyspaceClient(HttpTransport transport) {
    this.transport = transport;
  }

  public Optional<Entry> get(Key key) {
    return transport.await(DataOperations.get(key));
  }

  public void set(Key key, Value value) {
    transport.await(DataOperations.put(key, value, Headers.of()));
  }

  /** Returns whether the key was there. */
  public boolean delete(Key key) {
    return transport.await(DataOperations.delete(key, Headers.of()));
  }

  /**
   * The keys that start with these bytes, in no order. A page is fetched when the stream needs it,
   * so that is also when a failure is thrown. A key that is there throughout is listed once, unless
   * membership changes meanwhile: the listing then starts over, and repeats keys.
   */
  public Stream<Key> keys(byte[] prefix) {
    return new KeyPages(transport, prefix).stream();
  }

  /** The entries of those {@link #keys}. It is no snapshot: each is read as its page is fetched. */
  public Stream<Item> export(byte[] prefix) {
    return new ItemPages(transport, new KeyPages(transport, prefix)).stream();
  }

  /**
   * Stores the items in their order, a batch at a time, and leaves out those that have expired. It
   * is not a transaction: after a failure, the batches before it are stored.
   *
   * @param progress is told the totals after each batch
   */
  public Imported importAll(Iterator<Item> items, Consumer<Imported> progress) {
    Imported total = new Imported(0, 0);
    List<Item> batch = new ArrayList<>();
    long batchBytes = 0;
    while (items.hasNext()) {
      Item item = items.next();
      long itemBytes = (long) item.key().bytes().length + item.valueBytes();
      if (batch.size() == BATCH_ITEMS || batchBytes + itemBytes > BATCH_BYTES) {
        total = store(batch, total, progress);
        batchBytes = 0;
      }
      batch.add(item);
      batchBytes += itemBytes;
    }
    return store(batch, total, progress);
  }

  public Limits limits() {
    return transport.await(KeyspaceOperations.limits());
  }

  /** How many items an import has stored, and how many it has left out as expired. */
  public record Imported(long stored, long expired) {}

  /** Empties the batch. */
  private Imported store(List<Item> batch, Imported before, Consumer<Imported> progress) {
    if (batch.isEmpty()) {
      return before;
    }
    int expired = transport.await(KeyspaceOperations.write(batch));
    Imported after =
        new Imported(before.stored() + batch.size() - expired, before.expired() + expired);
    batch.clear();
    progress.accept(after);
    return after;
  }
}
