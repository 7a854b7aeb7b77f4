package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.Json;
import io.ringcache.common.text.Utf8;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A JSON object that is measured first, so that its memory is claimed before it is taken. */
record JsonAnswer(int maxBytes, Fields fields) {
  /** Room for the names, numbers and punctuation around one key and value. */
  private static final int FRAME_BYTES = 72;

  private static final int ESCAPE_BYTES = 6;

  /** In a name, a character of four bytes becomes two escapes. */
  private static final int SURROGATE_PAIR_EXTRA_BYTES = 2 * ESCAPE_BYTES - 4;

  JsonAnswer {
    if (maxBytes > HttpLimits.MAX_ANSWER_BYTES) {
      throw HttpLimits.answerTooLarge(maxBytes);
    }
  }

  /** Writes what stands between the braces. */
  interface Fields {
    void writeTo(JsonGenerator json) throws IOException;
  }

  static JsonAnswer entry(Entry entry, boolean wantsBase64) {
    Bytes key = entry.key();
    Bytes value = entry.value();
    boolean keyInBase64 = !Utf8.isValid(key.array());
    boolean valueInBase64 = wantsBase64 || !Utf8.isValid(value.array());
    return new JsonAnswer(
        FRAME_BYTES + sizeOf(key, keyInBase64) + sizeOf(value, valueInBase64),
        json -> {
          write(json, "key", key, keyInBase64);
          write(json, "value", value, valueInBase64);
          if (valueInBase64) {
            json.writeStringField("encoding", "base64");
          }
          if (keyInBase64) {
            json.writeStringField("key_encoding", "base64");
          }
        });
  }

  static JsonAnswer values(List<Entry> entries, boolean inBase64) {
    int maxBytes = FRAME_BYTES;
    for (Entry entry : entries) {
      if (!inBase64 && !Utf8.isValid(entry.value().array())) {
        throw new HttpError(
            422,
            "the value of '" + text(entry.key()) + "' is not UTF-8; ask with ?encoding=base64");
      }
      maxBytes += FRAME_BYTES + sizeOfName(entry.key()) + sizeOf(entry.value(), inBase64);
    }
    return new JsonAnswer(
        maxBytes,
        json -> {
          for (Entry entry : entries) {
            write(json, text(entry.key()), entry.value(), inBase64);
          }
        });
  }

  static JsonAnswer presence(List<Bytes> keys, List<Optional<Found>> results, long nowMillis) {
    int maxBytes = FRAME_BYTES + keys.stream().mapToInt(key -> FRAME_BYTES + sizeOfName(key)).sum();
    return new JsonAnswer(
        maxBytes,
        json -> {
          for (int i = 0; i < keys.size(); i++) {
            Optional<Found> result = results.get(i);
            long ttlMillis =
                result.map(found -> Ttl.millisLeft(found.entry(), nowMillis)).orElse(0L);
            json.writeObjectFieldStart(text(keys.get(i)));
            json.writeBooleanField("ok", result.isPresent());
            if (ttlMillis > 0) {
              json.writeNumberField("ttl_ms", ttlMillis);
            }
            json.writeEndObject();
          }
        });
  }

  /** Claims room for the answer beside the bytes that it is made from, and writes it. */
  CompletableFuture<HttpAnswer> render(HttpCall call, long heldBytes) {
    return call.makeRoom(heldBytes + maxBytes).thenApply(room -> HttpAnswer.json(toBuffer()));
  }

  private ByteBuffer toBuffer() {
    JsonWriter output = new JsonWriter(maxBytes);
    try (JsonGenerator json = Json.FACTORY.createGenerator(output)) {
      json.writeStartObject();
      fields.writeTo(json);
      json.writeEndObject();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return output.withoutCopying();
  }

  private static void write(JsonGenerator json, String name, Bytes bytes, boolean inBase64)
      throws IOException {
    json.writeFieldName(name);
    if (inBase64) {
      json.writeBinary(bytes.array());
    } else if (Utf8.needsNoEscape(bytes.array())) {
      json.writeRawUTF8String(bytes.array(), 0, bytes.length());
    } else {
      json.writeUTF8String(bytes.array(), 0, bytes.length());
    }
  }

  private static int sizeOfName(Bytes key) {
    if (Utf8.needsNoEscape(key.array())) {
      return key.length();
    }
    int size = sizeOf(key, false);
    for (byte b : key.array()) {
      boolean startsFourBytes = (b & 0xf8) == 0xf0;
      size += startsFourBytes ? SURROGATE_PAIR_EXTRA_BYTES : 0;
    }
    return size;
  }

  private static int sizeOf(Bytes bytes, boolean inBase64) {
    if (inBase64) {
      return (bytes.length() + 2) / 3 * 4;
    } else if (Utf8.needsNoEscape(bytes.array())) {
      return bytes.length();
    }
    int size = 0;
    for (byte b : bytes.array()) {
      size +=
          switch (b) {
            case '"', '\\', '\n', '\r', '\t' -> 2;
            default -> b >= 0 && b < ' ' ? ESCAPE_BYTES : 1;
          };
    }
    return size;
  }

  private static String text(Bytes key) {
    return new String(key.array(), UTF_8);
  }

  private static final class JsonWriter extends ByteArrayOutputStream {
    JsonWriter(int capacity) {
      super(capacity);
    }

    ByteBuffer withoutCopying() {
      return ByteBuffer.wrap(buf, 0, count);
    }
  }
}
