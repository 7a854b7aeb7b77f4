package io.ringcache.client;

import io.ringcache.client.internal.ApiOperation;
import io.ringcache.client.internal.HttpTransport;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import okhttp3.Headers;

/**
 * The calls of {@link RingcacheClient}, without waiting. A future fails with a {@link
 * RingcacheException}. Calls that are under way together take effect in any order.
 */
public final class AsyncRingcacheClient {
  private static final Headers ALWAYS = Headers.of();

  private final HttpTransport transport;
  private final Executor finisher;

  AsyncRingcacheClient(HttpTransport transport, Executor finisher) {
    this.transport = transport;
    this.finisher = finisher;
  }

  public CompletableFuture<Optional<String>> get(String key) {
    return submit(DataOperations.get(Key.of(key)).map(found -> found.map(Entry::text)));
  }

  public CompletableFuture<Optional<byte[]>> getBytes(String key) {
    return submit(DataOperations.get(Key.of(key)).map(found -> found.map(Entry::bytes)));
  }

  public CompletableFuture<Optional<Entry>> getEntry(String key) {
    return submit(DataOperations.get(Key.of(key)));
  }

  public CompletableFuture<Void> set(String key, String text) {
    return set(key, Value.of(text));
  }

  public CompletableFuture<Void> set(String key, Value value) {
    return submit(DataOperations.put(Key.of(key), value, ALWAYS).map(done -> null));
  }

  public CompletableFuture<Boolean> setIfAbsent(String key, Value value) {
    return submit(DataOperations.put(Key.of(key), value, Headers.of("If-None-Match", "*")));
  }

  public CompletableFuture<Boolean> setIfMatch(String key, String etag, Value value) {
    return submit(DataOperations.put(Key.of(key), value, Headers.of("If-Match", etag)));
  }

  public CompletableFuture<Boolean> delete(String key) {
    return submit(DataOperations.delete(Key.of(key), ALWAYS));
  }

  public CompletableFuture<Boolean> deleteIfMatch(String key, String etag) {
    return submit(DataOperations.delete(Key.of(key), Headers.of("If-Match", etag)));
  }

  public CompletableFuture<Void> setAll(Map<String, Value> values) {
    return submit(DataOperations.putAll(values).map(done -> null));
  }

  public CompletableFuture<Map<String, String>> getAll(Collection<String> keys) {
    return submit(DataOperations.getAll(keys).map(AsyncRingcacheClient::asText));
  }

  public CompletableFuture<Map<String, byte[]>> getAllBytes(Collection<String> keys) {
    return submit(DataOperations.getAll(keys));
  }

  public CompletableFuture<Set<String>> present(Collection<String> keys) {
    return submit(DataOperations.present(keys));
  }

  private <T> CompletableFuture<T> submit(ApiOperation<T> operation) {
    return transport.submit(operation, finisher);
  }

  private static Map<String, String> asText(Map<String, byte[]> values) {
    Map<String, String> texts = new LinkedHashMap<>();
    values.forEach(
        (key, bytes) -> texts.put(key, StrictUtf8.decoded(bytes, "the value of " + key)));
    return texts;
  }
}
