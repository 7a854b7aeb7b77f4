package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.ringcache.cache.Keyspace;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.JsonEncoding;
import io.ringcache.common.text.Utf8;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/** {@code GET /keys}: one page of a scan. */
final class KeyListing {
  private static final int PAGE_KEYS = 1000;

  /** A page that goes on to the next node may be twice as long as asked for. */
  private static final long PAGE_BYTES = 2L * PAGE_KEYS * (Entry.MAX_KEY_BYTES + 100);

  private static final int FRAME_BYTES = 48;
  private static final int ESCAPE_BYTES = 6;

  private final Keyspace keyspace;

  KeyListing(Keyspace keyspace) {
    this.keyspace = keyspace;
  }

  CompletableFuture<HttpAnswer> page(HttpCall call) {
    RequestTarget target = call.target();
    long cursor =
        WholeNumber.parse(target.parameter("cursor"), Long.MAX_VALUE, "?cursor").orElse(0);
    KeyPattern pattern = KeyPattern.startingWith(Bytes.wrap(prefixIn(target)));
    return call.claim()
        .resize(PAGE_BYTES)
        .thenCompose(granted -> keyspace.scan(pattern, cursor, PAGE_KEYS))
        .thenCompose(page -> answer(page.keys(), page.cursor()).render(call, PAGE_BYTES));
  }

  private static byte[] prefixIn(RequestTarget target) {
    String written = Objects.requireNonNullElse(target.parameter("prefix"), "");
    if (written.indexOf('\uFFFD') >= 0) {
      throw new HttpError(
          400, "?prefix is not UTF-8; send it in base64, with ?key_encoding=base64");
    }
    return JsonEncoding.named(target.parameter("key_encoding"), "?key_encoding")
        .decode(written.getBytes(UTF_8), "?prefix");
  }

  private static JsonAnswer answer(List<Bytes> keys, long cursor) {
    int keysBytes = keys.stream().mapToInt(key -> FRAME_BYTES + ESCAPE_BYTES * key.length()).sum();
    return new JsonAnswer(
        FRAME_BYTES + keysBytes,
        json -> {
          json.writeArrayFieldStart("keys");
          for (Bytes key : keys) {
            write(json, key);
          }
          json.writeEndArray();
          // A string, because JavaScript would round a number this large.
          json.writeStringField("cursor", Long.toString(cursor));
        });
  }

  private static void write(JsonGenerator json, Bytes key) throws IOException {
    json.writeStartObject();
    json.writeFieldName("key");
    if (Utf8.isValid(key.array())) {
      json.writeUTF8String(key.array(), 0, key.length());
    } else {
      json.writeBinary(key.array());
      json.writeStringField("key_encoding", "base64");
    }
    json.writeEndObject();
  }
}
