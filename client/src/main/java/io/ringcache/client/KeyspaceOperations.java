package io.ringcache.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ringcache.client.internal.ApiOperation;
import io.ringcache.client.internal.RequestTemplate;
import java.io.IOException;
import java.time.Instant;
import java.util.Base64;
import java.util.List;

/** The master's routes for listing, export and import, as operations. */
final class KeyspaceOperations {
  private static final String BASE64 = "base64";

  record Listing(List<Key> keys, String cursor) {}

  /** The live entries among the first {@code answered} of the keys that were asked for. */
  record Read(List<Item> items, int answered) {}

  private KeyspaceOperations() {}

  static ApiOperation<Limits> limits() {
    return ApiOperation.reading(
        RequestTemplate.get("limits", null), answer -> answer.as(Limits.class, "maxValueBytes"));
  }

  static ApiOperation<Listing> list(byte[] prefix, String cursor) {
    String query =
        "key_encoding=base64&prefix=%s&cursor=%s"
            .formatted(Base64.getUrlEncoder().withoutPadding().encodeToString(prefix), cursor);
    return ApiOperation.reading(
        RequestTemplate.get("keys", query),
        answer -> {
          JsonNode page = answer.json();
          return new Listing(
              page.required("keys").valueStream().map(KeyspaceOperations::keyIn).toList(),
              page.required("cursor").asText());
        });
  }

  static ApiOperation<Read> read(List<Key> keys) {
    ArrayNode body = JsonNodeFactory.instance.arrayNode();
    keys.forEach(key -> add(body, key));
    return ApiOperation.reading(
        RequestTemplate.post("entries/get", null, body),
        answer -> {
          JsonNode page = answer.json();
          int answered = page.required("answered").asInt();
          if (answered < 1 || answered > keys.size()) {
            throw new IOException("it answers " + answered + " of " + keys.size() + " keys");
          }
          return new Read(
              page.required("entries").valueStream().map(KeyspaceOperations::itemIn).toList(),
              answered);
        });
  }

  /** The result is the number that had expired. A lone item goes raw, so that any size fits. */
  static ApiOperation<Integer> write(List<Item> items) {
    return ApiOperation.writing(
        items.size() == 1
            ? raw(items.get(0))
            : RequestTemplate.post("entries", null, arrayOf(items)),
        answer -> answer.json().required("expired").asInt());
  }

  /** Reads a field that is text unless its object says that it is base64. */
  static byte[] bytesIn(JsonNode object, String field, String encodingField) {
    String text = object.required(field).asText();
    return object.path(encodingField).asText().equals(BASE64)
        ? Base64.getDecoder().decode(text)
        : text.getBytes(UTF_8);
  }

  private static RequestTemplate raw(Item item) {
    String expiry = item.expiresAt().map(at -> "&expires_at_ms=" + at.toEpochMilli()).orElse("");
    return RequestTemplate.put(
        "entries", "key=" + item.key().inQuery() + "&flags=" + item.flags() + expiry, item.value());
  }

  private static ArrayNode arrayOf(List<Item> items) {
    ArrayNode array = JsonNodeFactory.instance.arrayNode();
    for (Item item : items) {
      add(array, item.key())
          .put("value", item.value())
          .put("encoding", BASE64)
          .put("expires_at_ms", item.expiresAt().map(Instant::toEpochMilli).orElse(null))
          .put("flags", item.flags());
    }
    return array;
  }

  private static ObjectNode add(ArrayNode array, Key key) {
    return array.addObject().put("key", key.bytes()).put("key_encoding", BASE64);
  }

  private static Key keyIn(JsonNode object) {
    return Key.of(bytesIn(object, "key", "key_encoding"));
  }

  private static Item itemIn(JsonNode object) {
    Item item =
        Item.of(keyIn(object), bytesIn(object, "value", "encoding"))
            .withFlags(object.path("flags").asLong());
    JsonNode expiry = object.get("expires_at_ms");
    return expiry == null ? item : item.expiringAt(Instant.ofEpochMilli(expiry.asLong()));
  }
}
