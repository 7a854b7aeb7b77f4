package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import io.ringcache.cache.budget.BudgetedReads;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.http.BodyText;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.eclipse.jetty.http.HttpHeader;
import org.jspecify.annotations.Nullable;

/** Reads the entries or keys of a JSON body, and checks all of it before any is used. */
final class JsonBody {
  /** Parsing holds the body, its longest string twice as chars, and the bytes made from it. */
  private static final int BYTES_HELD_PER_BODY_BYTE = 6;

  private static final int SHORTEST_ITEM_BYTES = "\"k\",".length();

  /** One of the shapes that a body may have. It starts at the body's first token. */
  interface Shape<T> {
    T read(JsonBody body) throws IOException;
  }

  private final JsonParser parser;

  private JsonBody(JsonParser parser) {
    this.parser = parser;
  }

  static <T> CompletableFuture<T> readOne(HttpCall call, Shape<T> shape) {
    return read(call, shape, 1);
  }

  /** Reads an array. Of items with the same key, the last takes the place of the first. */
  static <T> CompletableFuture<List<T>> readDistinct(
      HttpCall call, String plural, Shape<T> shape, Function<T, Bytes> keyOf) {
    return read(call, body -> body.distinct(plural, shape, keyOf), HttpLimits.MAX_BULK_ITEMS);
  }

  private static <T> CompletableFuture<T> read(HttpCall call, Shape<T> shape, int maxItems) {
    String contentType = call.header(HttpHeader.CONTENT_TYPE);
    return call.body(HttpLimits.MAX_BODY_BYTES)
        .thenCompose(
            body ->
                call.makeRoom(costOf(body, maxItems))
                    .thenApply(room -> parse(BodyText.toUtf8(body, contentType), shape)));
  }

  private static long costOf(byte[] body, int maxItems) {
    long mostItems = Math.min(maxItems, 1 + body.length / SHORTEST_ITEM_BYTES);
    return (long) body.length * BYTES_HELD_PER_BODY_BYTE + mostItems * BudgetedReads.ITEM_BYTES;
  }

  private static <T> T parse(byte[] utf8, Shape<T> shape) {
    try (JsonParser parser = Json.FACTORY.createParser(utf8)) {
      if (parser.nextToken() == null) {
        throw new HttpError(400, "the body is empty; send JSON");
      }
      T result = shape.read(new JsonBody(parser));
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

  Change entry(int maxValueBytes, long nowMillis) throws IOException {
    if (!parser.isExpectedStartObjectToken()) {
      throw new HttpError(
          400, "an entry must be an object such as {\"key\":\"k\",\"value\":\"v\"}");
    }
    byte[] key = null;
    byte[] value = null;
    JsonEncoding keyEncoding = JsonEncoding.TEXT;
    JsonEncoding valueEncoding = JsonEncoding.TEXT;
    long expiry = Entry.NEVER;
    for (String field = parser.nextFieldName(); field != null; field = parser.nextFieldName()) {
      parser.nextToken();
      switch (field.toLowerCase(Locale.ROOT)) {
        case "key" -> key = string("\"key\"");
        case "value" -> value = string("\"value\"");
        case "ttl" -> expiry = Ttl.expiry(scalar(), nowMillis, "\"ttl\"");
        case "encoding" -> valueEncoding = JsonEncoding.named(scalar(), "\"encoding\"");
        case "key_encoding" -> keyEncoding = JsonEncoding.named(scalar(), "\"key_encoding\"");
        default -> parser.skipChildren();
      }
    }
    if (key == null || value == null) {
      throw new HttpError(400, key == null ? "\"key\" is missing" : "\"value\" is missing");
    }
    Bytes checkedKey = HttpLimits.key(keyEncoding.decode(key, "\"key\""), "\"key\"");
    value = valueEncoding.decode(value, "\"value\"");
    if (value.length > maxValueBytes) {
      throw HttpLimits.valueTooLarge("\"value\"", maxValueBytes);
    }
    return new Change.Put(checkedKey, Bytes.wrap(value), expiry, 0);
  }

  Bytes key() throws IOException {
    return HttpLimits.key(string("a key"), "a key");
  }

  private <T> List<T> distinct(String plural, Shape<T> shape, Function<T, Bytes> keyOf)
      throws IOException {
    if (!parser.isExpectedStartArrayToken()) {
      throw new HttpError(400, "the body must be a JSON array of " + plural);
    }
    List<T> items = new ArrayList<>();
    // A tree, because a client can choose keys that all collide in a hash table.
    Map<byte[], Integer> places = new TreeMap<>(Arrays::compare);
    for (int index = 0; parser.nextToken() != JsonToken.END_ARRAY; index++) {
      if (index == HttpLimits.MAX_BULK_ITEMS) {
        throw new HttpError(413, "the array is over the limit of " + index + " " + plural);
      }
      T item = item(index, shape);
      Integer earlier = places.putIfAbsent(keyOf.apply(item).array(), items.size());
      if (earlier == null) {
        items.add(item);
      } else {
        items.set(earlier, item);
      }
    }
    return items;
  }

  private <T> T item(int index, Shape<T> shape) throws IOException {
    try {
      return shape.read(this);
    } catch (HttpError e) {
      throw new HttpError(e.status(), "at index " + index + ": " + e.getMessage());
    }
  }

  /** The token as written, so that an object or an array fails the check of its reader. */
  private @Nullable String scalar() throws IOException {
    return parser.hasToken(JsonToken.VALUE_NULL) ? null : parser.getText();
  }

  private byte[] string(String name) throws IOException {
    if (!parser.hasToken(JsonToken.VALUE_STRING)) {
      throw new HttpError(400, name + " must be a string, in double quotes");
    }
    CharBuffer chars =
        CharBuffer.wrap(parser.getTextCharacters(), parser.getTextOffset(), parser.getTextLength());
    try {
      // Unlike String.getBytes, an encoder refuses half a surrogate pair instead of writing '?'.
      ByteBuffer utf8 = UTF_8.newEncoder().encode(chars);
      byte[] bytes = new byte[utf8.remaining()];
      utf8.get(bytes);
      return bytes;
    } catch (CharacterCodingException e) {
      throw new HttpError(
          400, name + " has half a surrogate pair; send bytes that are not text as base64");
    }
  }
}
