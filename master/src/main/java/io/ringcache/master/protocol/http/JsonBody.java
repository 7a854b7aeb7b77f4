package io.ringcache.master.protocol.http;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.RequestLimits;
import io.ringcache.common.http.BodyText;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import io.ringcache.common.http.JsonEntry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/** Reads the entries or keys of a JSON body, and checks all of it before any is used. */
final class JsonBody {
  /** Parsing holds the body, its longest string twice as chars, and the bytes made from it. */
  private static final int BYTES_HELD_PER_BODY_BYTE = 6;

  private static final int SHORTEST_ITEM_BYTES = "\"k\",".length();

  /** Keys that were chosen to collide are left to a map, which can sort them. */
  private static final int MAX_PROBES = 32;

  /** Reads a body or one of its items, from the first token on. */
  interface Reader<T> {
    T read(JsonBody body) throws IOException;
  }

  private final JsonParser parser;

  private JsonBody(JsonParser parser) {
    this.parser = parser;
  }

  static <T> CompletableFuture<T> readOne(HttpCall call, Reader<T> reader) {
    return read(call, call.header(HttpHeader.CONTENT_TYPE), reader, 1);
  }

  static <T> CompletableFuture<List<T>> readArray(HttpCall call, String plural, Reader<T> reader) {
    String contentType = call.header(HttpHeader.CONTENT_TYPE);
    return read(call, contentType, body -> body.array(plural, reader), RequestLimits.MAX_KEYS);
  }

  /** The array of the {@code /entries} routes, which heed no declared charset. */
  static <T> CompletableFuture<List<T>> readEntries(HttpCall call, Function<JsonEntry, T> use) {
    Reader<T> reader = body -> use.apply(new JsonEntry(body.parser, JsonEntry.Dialect.ENTRIES));
    return read(call, null, body -> body.array("items", reader), RequestLimits.MAX_KEYS);
  }

  /** Of items with the same key, the last takes the place of the first. */
  static <T> List<T> distinct(List<? extends T> items, Function<T, Bytes> keyOf) {
    if (!mayRepeat(items, keyOf)) {
      return Collections.unmodifiableList(items);
    }
    Map<Bytes, T> lastOfEach = new LinkedHashMap<>(2 * items.size());
    items.forEach(item -> lastOfEach.put(keyOf.apply(item), item));
    return List.copyOf(lastOfEach.values());
  }

  /** Keys seldom repeat, and to rule that out takes only their hashes. */
  private static <T> boolean mayRepeat(List<? extends T> items, Function<T, Bytes> keyOf) {
    int[] seen = new int[Integer.highestOneBit(items.size()) << 2];
    int mask = seen.length - 1;
    for (T item : items) {
      int hash = keyOf.apply(item).hashCode() | Integer.MIN_VALUE;
      int slot = hash & mask;
      for (int probes = 0; seen[slot] != 0; slot = (slot + 1) & mask) {
        if (seen[slot] == hash || ++probes == MAX_PROBES) {
          return true;
        }
      }
      seen[slot] = hash;
    }
    return false;
  }

  private static <T> CompletableFuture<T> read(
      HttpCall call, @Nullable String contentType, Reader<T> reader, int maxItems) {
    return call.body(RequestLimits.MAX_REQUEST_BYTES)
        .thenCompose(
            body ->
                call.makeRoom(costOf(body, maxItems), (long) body.length * BYTES_HELD_PER_BODY_BYTE)
                    .thenApply(room -> parse(BodyText.toUtf8(body, contentType), reader)));
  }

  private static long costOf(byte[] body, int maxItems) {
    long mostItems = Math.min(maxItems, 1 + body.length / SHORTEST_ITEM_BYTES);
    return (long) body.length * BYTES_HELD_PER_BODY_BYTE + mostItems * BudgetedReads.ITEM_BYTES;
  }

  private static <T> T parse(byte[] utf8, Reader<T> reader) {
    try (JsonParser parser = Json.FACTORY.createParser(utf8)) {
      if (parser.nextToken() == null) {
        throw new HttpError(400, "the body is empty; send JSON, or for many keys a JSON array");
      }
      T result = reader.read(new JsonBody(parser));
      if (parser.nextToken() != null) {
        throw new HttpError(
            400,
            "broken JSON at line %d: more follows the first value; send many entries as an array to /data/bulk"
                .formatted(parser.currentTokenLocation().getLineNr()));
      }
      return result;
    } catch (JsonProcessingException e) {
      throw Json.broken(e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Change entry(int maxValueBytes, LongSupplier nowMillis) throws IOException {
    JsonEntry entry = new JsonEntry(parser, JsonEntry.Dialect.DATA);
    String ttl = entry.number("ttl");
    long expiry = ttl == null ? Entry.NEVER : Ttl.expiry(ttl, nowMillis.getAsLong(), "\"ttl\"");
    return put(entry, maxValueBytes, expiry, 0);
  }

  static Change.Put put(JsonEntry entry, int maxValueBytes, long expiry, int flags) {
    Bytes key = HttpLimits.key(entry.key(), "\"key\"");
    byte[] value = entry.value();
    if (value.length > maxValueBytes) {
      throw HttpLimits.valueTooLarge("\"value\"", maxValueBytes);
    }
    return new Change.Put(key, Bytes.wrap(value), expiry, flags);
  }

  Bytes key() throws IOException {
    return HttpLimits.key(JsonEntry.utf8(parser, "a key", JsonEntry.Dialect.DATA), "a key");
  }

  private <T> List<T> array(String plural, Reader<T> reader) throws IOException {
    if (!parser.isExpectedStartArrayToken()) {
      throw new HttpError(400, "the body must be a JSON array of " + plural);
    }
    List<T> items = new ArrayList<>();
    while (parser.nextToken() != JsonToken.END_ARRAY) {
      if (items.size() == RequestLimits.MAX_KEYS) {
        throw new HttpError(413, "the array is over the limit of " + items.size() + " " + plural);
      }
      items.add(item(items.size(), reader));
    }
    return items;
  }

  private <T> T item(int index, Reader<T> reader) throws IOException {
    try {
      return reader.read(this);
    } catch (HttpError e) {
      throw new HttpError(e.status(), "at index " + index + ": " + e.getMessage());
    }
  }
}
