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
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads the array that the {@code /entries} routes take, and checks all of it before any is used.
 * Programs write these bodies, so unlike {@link JsonBody} it refuses a field that it does not know:
 * a misspelled expiry would make an entry live for ever.
 */
final class EntryBody {
  /** Parsing holds the body, its longest string twice as chars, and the bytes made from it. */
  private static final int BYTES_HELD_PER_BODY_BYTE = 6;

  private static final int SHORTEST_ITEM_BYTES = "{\"key\":\"k\"},".length();
  private static final long MAX_FLAGS = 0xffff_ffffL;
  private static final Set<String> TEXT_FIELDS = Set.of("key", "value", "encoding", "key_encoding");
  private static final Set<String> NUMBER_FIELDS = Set.of("expires_at_ms", "flags");

  /** The fields of one item, as they were written. */
  record Item(Map<String, String> fields) {
    Bytes key() {
      return HttpLimits.key(bytes("key", "key_encoding"), "\"key\"");
    }

    Change.Put toPut(int maxValueBytes) {
      Bytes key = key();
      byte[] value = bytes("value", "encoding");
      if (value.length > maxValueBytes) {
        throw HttpLimits.valueTooLarge("\"value\"", maxValueBytes);
      }
      return new Change.Put(
          key,
          Bytes.wrap(value),
          expiry(fields.get("expires_at_ms"), "\"expires_at_ms\""),
          flags(fields.get("flags"), "\"flags\""));
    }

    private byte[] bytes(String field, String encodingField) {
      String name = "\"" + field + "\"";
      String text = fields.get(field);
      if (text == null) {
        throw new HttpError(400, name + " is missing");
      }
      if (text.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE)) {
        throw new HttpError(400, name + " has half a surrogate pair; send it as base64");
      }
      return JsonEncoding.named(fields.get(encodingField), "\"" + encodingField + "\"")
          .decode(text.getBytes(UTF_8), name);
    }
  }

  private EntryBody() {}

  static <T> CompletableFuture<List<T>> read(HttpCall call, Function<Item, T> reader) {
    return call.body(HttpLimits.MAX_BODY_BYTES)
        .thenCompose(
            body ->
                call.makeRoom(costOf(body))
                    .thenApply(room -> parse(BodyText.toUtf8(body, null), reader)));
  }

  /** Here 0 is a time like any other, long past, and must not be taken for {@link Entry#NEVER}. */
  static long expiry(@Nullable String written, String name) {
    OptionalLong millis = WholeNumber.parse(written, Entry.MAX_EXPIRY_MILLIS, name);
    return millis.isEmpty() ? Entry.NEVER : Math.max(1, millis.getAsLong());
  }

  static int flags(@Nullable String written, String name) {
    return (int) WholeNumber.parse(written, MAX_FLAGS, name).orElse(0);
  }

  private static long costOf(byte[] body) {
    long mostItems = Math.min(HttpLimits.MAX_BULK_ITEMS, 1 + body.length / SHORTEST_ITEM_BYTES);
    return (long) body.length * BYTES_HELD_PER_BODY_BYTE + mostItems * BudgetedReads.ITEM_BYTES;
  }

  private static <T> List<T> parse(byte[] utf8, Function<Item, T> reader) {
    try (JsonParser parser = Json.FACTORY.createParser(utf8)) {
      if (parser.nextToken() != JsonToken.START_ARRAY) {
        throw new HttpError(400, "the body must be a JSON array of objects");
      }
      List<T> items = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        if (items.size() == HttpLimits.MAX_BULK_ITEMS) {
          throw new HttpError(413, "the array is over the limit of " + items.size() + " items");
        }
        try {
          items.add(reader.apply(item(parser)));
        } catch (HttpError e) {
          throw new HttpError(e.status(), "at index " + items.size() + ": " + e.getMessage());
        }
      }
      if (parser.nextToken() != null) {
        throw new HttpError(400, "more follows the array");
      }
      return items;
    } catch (JsonProcessingException e) {
      throw Json.broken(e);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Item item(JsonParser parser) throws IOException {
    if (!parser.isExpectedStartObjectToken()) {
      throw new HttpError(400, "an item must be an object such as {\"key\":\"k\"}");
    }
    Map<String, String> fields = new HashMap<>();
    for (String field = parser.nextFieldName(); field != null; field = parser.nextFieldName()) {
      JsonToken token = parser.nextToken();
      boolean isText = TEXT_FIELDS.contains(field);
      if (!isText && !NUMBER_FIELDS.contains(field)) {
        throw new HttpError(400, "there is no field \"" + Bytes.utf8(field) + "\"");
      }
      if (token == JsonToken.VALUE_NULL) {
        continue;
      }
      if (isText ? token != JsonToken.VALUE_STRING : !token.isNumeric()) {
        throw new HttpError(400, "\"" + field + "\" must be a " + (isText ? "string" : "number"));
      }
      fields.put(field, parser.getText());
    }
    return new Item(fields);
  }
}
