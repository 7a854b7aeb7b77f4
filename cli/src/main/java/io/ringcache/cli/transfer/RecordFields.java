package io.ringcache.cli.transfer;

import io.ringcache.client.Item;
import io.ringcache.client.Key;
import io.ringcache.client.Limits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.RequestLimits;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.common.http.JsonEntry;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;

/** Makes an item of one record's fields, if the cluster would take it. */
record RecordFields(JsonEntry fields) {
  private static final int MAX_NUMBER_CHARS = 100;

  Item toItem(Limits limits) {
    byte[] key = fields.key();
    if (key.length < 1 || key.length > limits.maxKeyBytes()) {
      throw refusal(
          "key", "must be 1 to %d bytes long, not %d".formatted(limits.maxKeyBytes(), key.length));
    }
    if (ReservedKeys.includes(Bytes.wrap(key))) {
      throw refusal("key", "starts with the bytes that the cluster reserves for itself");
    }
    byte[] value = fields.value();
    if (value.length > limits.maxValueBytes()) {
      throw new IllegalArgumentException(overLimit("\"value\"", limits));
    }
    Item item =
        Item.of(Key.of(key), value).withFlags(number("flags", RequestLimits.MAX_FLAGS).orElse(0));
    return expiry(limits).map(item::expiringAt).orElse(item);
  }

  static String overLimit(String what, Limits limits) {
    return "%s is over the limit of %d bytes (MAX_VALUE_SIZE)"
        .formatted(what, limits.maxValueBytes());
  }

  private Optional<Instant> expiry(Limits limits) {
    OptionalLong absolute = number("expires_at_ms", limits.maxExpiryMillis());
    long ttlSeconds = number("ttl", RequestLimits.MAX_TTL.toSeconds()).orElse(0);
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
    String text = Objects.requireNonNullElse(fields.number(field), "").strip();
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

  private static IllegalArgumentException refusal(String field, String problem) {
    return new IllegalArgumentException("\"" + field + "\" " + problem);
  }
}
