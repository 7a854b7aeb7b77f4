package io.ringcache.common.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.ringcache.common.entry.Bytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Collections;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The fields of an entry that is written as a JSON object, in a request or in an export file. What
 * is wrong is thrown as an {@link HttpError}.
 */
public final class JsonEntry {
  /** Where the object comes from, which decides how much is forgiven. */
  public enum Dialect {
    /** The {@code /data} routes. Names may be in any case, and unknown ones are ignored. */
    DATA,
    /** The {@code /entries} routes, which programs call. An unknown name is refused. */
    ENTRIES,
    /** An import. A name that is repeated, or that looks like a misspelled expiry, is refused. */
    FILE
  }

  private final Dialect dialect;
  private byte @Nullable [] key;
  private byte @Nullable [] value;

  /** The other fields as they were written. An object or an array is there as its bracket. */
  private Map<String, @Nullable String> others = Collections.emptyMap();

  /** Reads the object that the parser is at. */
  public JsonEntry(JsonParser parser, Dialect dialect) throws IOException {
    this.dialect = dialect;
    if (!parser.isExpectedStartObjectToken()) {
      String what =
          switch (dialect) {
            case DATA -> "an entry";
            case ENTRIES -> "an item";
            case FILE -> "a record";
          };
      throw new HttpError(400, what + " must be an object such as {\"key\":\"k\",\"value\":\"v\"}");
    }
    for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
      parser.nextToken();
      take(name, parser);
      parser.skipChildren();
    }
  }

  public byte[] key() {
    return decoded(key, "\"key\"", "key_encoding");
  }

  public byte[] value() {
    return decoded(value, "\"value\"", "encoding");
  }

  /** {@code ttl}, {@code expires_at_ms} or {@code flags}, as it was written. */
  public @Nullable String number(String field) {
    return others.get(field);
  }

  /** The string that the parser is at, in UTF-8. */
  public static byte[] utf8(JsonParser parser, String name, Dialect dialect) throws IOException {
    requireString(parser, name);
    parser.streamReadConstraints().validateStringLength(parser.getTextLength());
    char[] text = parser.getTextCharacters();
    int from = parser.getTextOffset();
    byte[] ascii = new byte[parser.getTextLength()];
    int allBits = 0;
    for (int i = 0; i < ascii.length; i++) {
      allBits |= text[from + i];
      ascii[i] = (byte) text[from + i];
    }
    if (allBits < 0x80) {
      return ascii;
    }
    CharBuffer chars = CharBuffer.wrap(text, from, ascii.length);
    try {
      // Unlike String.getBytes, an encoder refuses half a surrogate pair instead of writing '?'.
      ByteBuffer utf8 = UTF_8.newEncoder().encode(chars);
      byte[] bytes = new byte[utf8.remaining()];
      utf8.get(bytes);
      return bytes;
    } catch (CharacterCodingException e) {
      // In a file, that is also what bytes which do not fit its charset have been replaced with.
      throw new HttpError(
          400,
          name
              + (dialect == Dialect.FILE
                  ? " is not valid Unicode; save the file as UTF-8, or name its charset, as in --charset windows-1252"
                  : " has half a surrogate pair; send bytes that are not text as base64"));
    }
  }

  private void take(String name, JsonParser parser) throws IOException {
    String field =
        dialect == Dialect.ENTRIES || isKnown(name)
            ? name
            : (dialect == Dialect.FILE ? name.strip() : name).toLowerCase(Locale.ROOT);
    boolean isNull = parser.hasToken(JsonToken.VALUE_NULL);
    if (dialect == Dialect.ENTRIES && (!isKnown(field) || field.equals("ttl"))) {
      throw new HttpError(400, "there is no field \"" + Bytes.utf8(field) + "\"");
    } else if (isNull && dialect != Dialect.DATA) {
      return;
    } else if (dialect == Dialect.FILE) {
      checkInFile(name, field);
    }
    switch (field) {
      case "key" -> key = utf8(parser, "\"key\"", dialect);
      case "value" -> value = utf8(parser, "\"value\"", dialect);
      default -> {
        if (dialect != Dialect.DATA && field.endsWith("encoding") && isKnown(field)) {
          requireString(parser, "\"" + field + "\"");
        } else if (dialect == Dialect.ENTRIES && !parser.currentToken().isNumeric()) {
          throw new HttpError(400, "\"" + field + "\" must be a number");
        }
        if (isKnown(field)) {
          others = others.isEmpty() ? new HashMap<>() : others;
          others.put(field, isNull ? null : parser.getText());
        }
      }
    }
  }

  private void checkInFile(String name, String field) {
    if (!isKnown(field) && (field.startsWith("exp") || field.startsWith("ttl"))) {
      // Ignoring it would make an entry that was meant to expire live for ever.
      throw new HttpError(
          400, "\"" + name + "\" is not known; write an expiry as \"expires_at_ms\" or \"ttl\"");
    }
    if ((field.equals("key") ? key : field.equals("value") ? value : others.get(field)) != null) {
      throw new HttpError(400, "\"" + field + "\" is given twice");
    }
  }

  private static boolean isKnown(String field) {
    return switch (field) {
      case "key", "value", "encoding", "key_encoding", "ttl", "expires_at_ms", "flags" -> true;
      default -> false;
    };
  }

  private byte[] decoded(byte @Nullable [] written, String name, String encodingField) {
    if (written == null) {
      throw new HttpError(400, name + " is missing");
    }
    String encoding = others.get(encodingField);
    return encoding == null
        ? written
        : JsonEncoding.named(encoding, "\"" + encodingField + "\"").decode(written, name);
  }

  private static void requireString(JsonParser parser, String name) {
    if (!parser.hasToken(JsonToken.VALUE_STRING)) {
      throw new HttpError(400, name + " must be a string, in double quotes");
    }
  }
}
