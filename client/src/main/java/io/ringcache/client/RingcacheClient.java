package io.ringcache.client;

import io.ringcache.client.internal.HttpTransport;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * A client of one cluster. It is thread-safe and keeps connections open, so make one and share it.
 *
 * <pre>{@code
 * try (RingcacheClient cache = RingcacheClient.builder("http://127.0.0.1:8080").build()) {
 *   cache.set("user:1", Value.of("alice").expiringIn(Duration.ofMinutes(5)));
 *   Optional<String> name = cache.get("user:1");
 * }
 * }</pre>
 *
 * <p>A miss is an empty result, and every failure is a {@link RingcacheException}.
 */
public final class RingcacheClient implements AutoCloseable {
  private final HttpTransport transport;
  private final AsyncRingcacheClient async;
  private final AsyncRingcacheClient awaited;

  RingcacheClient(HttpTransport transport) {
    this.transport = transport;
    // The code that users chain to a result must not run where it holds a connection's slot.
    this.async = new AsyncRingcacheClient(transport, transport.threads());
    this.awaited = new AsyncRingcacheClient(transport, HttpTransport.SAME_THREAD);
  }

  /** Takes the URLs of the masters, or of a proxy before them, in the order to try them in. */
  public static ClientBuilder builder(String... urls) {
    return builder(List.of(urls));
  }

  public static ClientBuilder builder(List<String> urls) {
    return new ClientBuilder(urls);
  }

  /** The same calls as futures, over the same connections. */
  public AsyncRingcacheClient async() {
    return async;
  }

  /** Status, rates, nodes and purges. */
  public ClusterClient cluster() {
    return new ClusterClient(transport);
  }

  /** Keys of any bytes, listing, export and import. */
  public KeyspaceClient keyspace() {
    return new KeyspaceClient(transport);
  }

  /** The value as text. One that is not UTF-8 is a failure. */
  public Optional<String> get(String key) {
    return read(awaited.get(key));
  }

  public Optional<byte[]> getBytes(String key) {
    return read(awaited.getBytes(key));
  }

  /** The value with its ETag and its ttl. */
  public Optional<Entry> getEntry(String key) {
    return read(awaited.getEntry(key));
  }

  /** Stores text that does not expire. */
  public void set(String key, String text) {
    write(awaited.set(key, text));
  }

  public void set(String key, Value value) {
    write(awaited.set(key, value));
  }

  /** Returns whether the key was absent, and so was stored. */
  public boolean setIfAbsent(String key, Value value) {
    return write(awaited.setIfAbsent(key, value));
  }

  /** Returns whether the key still had this {@link Entry#etag}, and so was replaced. */
  public boolean setIfMatch(String key, String etag, Value value) {
    return write(awaited.setIfMatch(key, etag, value));
  }

  /** Returns whether the key was there. After a failover, the first attempt may have removed it. */
  public boolean delete(String key) {
    return write(awaited.delete(key));
  }

  /** Returns whether the key still had this {@link Entry#etag}, and so was deleted. */
  public boolean deleteIfMatch(String key, String etag) {
    return write(awaited.deleteIfMatch(key, etag));
  }

  /** Stores up to 10,000 entries in one request, which is not a transaction. */
  public void setAll(Map<String, Value> values) {
    write(awaited.setAll(values));
  }

  /** Reads up to 10,000 keys in one request, and leaves the misses out. */
  public Map<String, String> getAll(Collection<String> keys) {
    return read(awaited.getAll(keys));
  }

  public Map<String, byte[]> getAllBytes(Collection<String> keys) {
    return read(awaited.getAllBytes(keys));
  }

  /** Those of the keys that have a value, which is not fetched. */
  public Set<String> present(Collection<String> keys) {
    return read(awaited.present(keys));
  }

  /** Fails the calls that are under way, and closes the connections. */
  @Override
  public void close() {
    transport.close();
  }

  private <T> T read(CompletableFuture<T> call) {
    return transport.await(call, false);
  }

  private <T> T write(CompletableFuture<T> call) {
    return transport.await(call, true);
  }
}
