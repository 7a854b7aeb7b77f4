package io.ringcache.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.StreamWriteFeature;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.io.SerializedString;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import io.ringcache.common.text.Utf8;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** Writes one JSON object a line, escaped so that even a terminal can be shown it. */
public final class JsonLines {
  private static final JsonFactory FACTORY =
      new JsonFactoryBuilder()
          .characterEscapes(new UnsafeCharacters())
          .disable(JsonWriteFeature.WRITE_HEX_UPPER_CASE)
          .disable(StreamWriteFeature.AUTO_CLOSE_TARGET)
          .disable(StreamWriteFeature.FLUSH_PASSED_TO_STREAM)
          .build();

  /** Writes what stands between the braces. */
  public interface Fields {
    void writeTo(JsonGenerator json) throws IOException;
  }

  private JsonLines() {}

  public static void write(OutputStream out, Fields fields) throws IOException {
    try (JsonGenerator json = FACTORY.createGenerator(out)) {
      json.writeStartObject();
      fields.writeTo(json);
      json.writeEndObject();
      json.writeRaw('\n');
    }
  }

  /** As the HTTP API does: in base64, and with a field that says so, unless the bytes are UTF-8. */
  public static void writeKey(JsonGenerator json, byte[] key) throws IOException {
    writeBytes(json, "key", "key_encoding", key);
  }

  public static void writeValue(JsonGenerator json, byte[] value) throws IOException {
    writeBytes(json, "value", "encoding", value);
  }

  private static void writeBytes(JsonGenerator json, String field, String encoding, byte[] bytes)
      throws IOException {
    if (Utf8.isValid(bytes)) {
      json.writeStringField(field, new String(bytes, UTF_8));
    } else {
      json.writeBinaryField(field, bytes);
      json.writeStringField(encoding, "base64");
    }
  }

  private static final class UnsafeCharacters extends CharacterEscapes {
    private static final long serialVersionUID = 1;
    private static final int DELETE = 0x7f;

    private final int[] ascii = standardAsciiEscapesForJSON();

    UnsafeCharacters() {
      ascii[DELETE] = ESCAPE_STANDARD;
    }

    @Override
    public int[] getEscapeCodesForAscii() {
      return ascii;
    }

    @Override
    public @Nullable SerializableString getEscapeSequence(int character) {
      return Escapes.isUnsafe(character)
          ? new SerializedString("\\u%04x".formatted(character))
          : null;
    }
  }
}
