package io.ringcache.cli.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.ringcache.client.Item;
import io.ringcache.client.Key;
import io.ringcache.client.Limits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.ReservedKeys;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/**
 * The fields of one record, read as {@code POST /data/bulk} reads them. What is wrong is thrown as
 * an {@link IllegalArgumentException}.
 */
final class RecordFields {
  private static final Set<String> STRINGS = Set.of("key", "value", "encoding", "key_encoding");
  private static final Set<String> NUMBERS = Set.of("expires_at_ms", "ttl", "flags");
  private static final long MAX_TTL_SECONDS = Duration.ofDays(3653).toSeconds();
  private static final long MAX_FLAGS = 0xffff_ffffL;
  private static final int MAX_NUMBER_CHARS = 100;

  private final Map<String, String> written = new HashMap<>();

  /** The parser is at the field's value. Unknown fields are ignored, as are nulls. */
  void take(String name, JsonParser parser) throws IOException {
    String field = name.strip().toLowerCase(Locale.ROOT);
    if (parser.hasToken(JsonToken.VALUE_NULL)) {
      return;
    }
    if (STRINGS.contains(field) || NUMBERS.contains(field)) {
      if (STRINGS.contains(field) && !parser.hasToken(JsonToken.VALUE_STRING)) {
        throw refusal(field, "must be a string, in double quotes");
      }
      if (written.put(field, parser.getText()) != null) {
        throw refusal(field, "is given twice");
      }
    } else if (field.startsWith("exp") || field.startsWith("ttl")) {
      // Ignoring it would make an entry that was meant to expire live for ever.
      throw refusal(name, "is not known; write an expiry as \"expires_at_ms\" or \"ttl\"");
    }
  }

  Item toItem(Limits limits) {
    byte[] key = bytes("key", "key_encoding");
    if (key.length < 1 || key.length > limits.maxKeyBytes()) {
      throw refusal(
          "key", "must be 1 to %d bytes long, not %d".formatted(limits.maxKeyBytes(), key.length));
    }
    if (ReservedKeys.includes(Bytes.wrap(key))) {
      throw refusal("key", "starts with the bytes that the cluster reserves for itself");
    }
    byte[] value = bytes("value", "encoding");
    if (value.length > limits.maxValueBytes()) {
      throw new IllegalArgumentException(overLimit("\"value\"", limits));
    }
    Item item = Item.of(Key.of(key), value).withFlags(number("flags", MAX_FLAGS).orElse(0));
    return expiry(limits).map(item::expiringAt).orElse(item);
  }

  static String overLimit(String what, Limits limits) {
    return "%s is over the limit of %d bytes (MAX_VALUE_SIZE)"
        .formatted(what, limits.maxValueBytes());
  }

  private Optional<Instant> expiry(Limits limits) {
    OptionalLong absolute = number("expires_at_ms", limits.maxExpiryMillis());
    long ttlSeconds = number("ttl", MAX_TTL_SECONDS).orElse(0);
    if (ttlSeconds == 0) {
      return absolute.stream().mapToObj(Instant::ofEpochMilli).findAny();
    }
    if (absolute.isPresent()) {
      throw refusal("ttl", "and \"expires_at_ms\" are both given; keep one");
    }
    return Optional.of(Instant.ofEpochMilli(limits.nowMillis()).plusSeconds(ttlSeconds));
  }

  /** Takes any spelling of a whole number: 60, 60.0, 6e1 or "60". */
  private OptionalLong number(String field, long max) {
    String text = written.getOrDefault(field, "").strip();
    if (text.isEmpty()) {
      return OptionalLong.empty();
    }
    try {
      long number = text.length() > MAX_NUMBER_CHARS ? -1 : new BigDecimal(text).longValueExact();
      if (number >= 0 && number <= max) {
        return OptionalLong.of(number);
      }
    } catch (NumberFormatException | ArithmeticException notWhole) {
      // Refused below.
    }
    throw refusal(field, "must be a whole number from 0 to " + max);
  }

  private byte[] bytes(String field, String encodingField) {
    String text = written.get(field);
    if (text == null) {
      throw refusal(field, "is missing");
    }
    return switch (written.getOrDefault(encodingField, "").strip().toLowerCase(Locale.ROOT)) {
      case "", "utf-8", "utf8" -> utf8(field, text);
      case "base64" -> base64(field, text);
      default -> throw refusal(encodingField, "must be base64 or utf-8");
    };
  }

  /** Half a surrogate pair is also what {@link FileText#UNDECODABLE} is. */
  private static byte[] utf8(String field, String text) {
    byte[] bytes = text.getBytes(UTF_8);
    if (!new String(bytes, UTF_8).equals(text)) {
      throw refusal(
          field,
          "is not valid Unicode; save the file as UTF-8, or name its charset, as in"
              + " --charset windows-1252");
    }
    return bytes;
  }

  /** Either alphabet, padded or not, and wrapped in lines as tools print it. */
  private static byte[] base64(String field, String text) {
    String plain = text.replace("\r", "").replace("\n", "").replace('-', '+').replace('_', '/');
    try {
      return Base64.getDecoder().decode(plain);
    } catch (IllegalArgumentException e) {
      throw refusal(field, "is not base64");
    }
  }

  private static IllegalArgumentException refusal(String field, String problem) {
    return new IllegalArgumentException("\"" + field + "\" " + problem);
  }
}
