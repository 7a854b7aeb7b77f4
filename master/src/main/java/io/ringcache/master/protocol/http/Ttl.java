package io.ringcache.master.protocol.http;

import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.RequestLimits;
import io.ringcache.common.http.HttpError;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** Turns a ttl in seconds into an absolute expiry, and back. */
final class Ttl {

  private static final BigDecimal MAX_SECONDS =
      BigDecimal.valueOf(RequestLimits.MAX_TTL.toSeconds());

  private static final int MAX_CHARS = 100;

  private Ttl() {}

  /** Reads any spelling of a whole number; none, an empty one and 0 mean never. */
  static long expiry(@Nullable String written, long nowMillis, String name) {
    if (written == null || written.isBlank()) {
      return Entry.NEVER;
    }
    BigDecimal seconds = number(written.strip(), name);
    if (seconds.signum() < 0) {
      throw new HttpError(400, name + " must not be negative; 0 means no expiry");
    }
    if (seconds.compareTo(MAX_SECONDS) > 0) {
      throw new HttpError(
          400, name + " is over the limit of ten years (" + MAX_SECONDS + " seconds)");
    }
    if (seconds.stripTrailingZeros().scale() > 0) {
      throw notWhole(name);
    }
    return seconds.signum() == 0 ? Entry.NEVER : nowMillis + seconds.longValue() * 1000;
  }

  /** At least 1 for an entry that expires, since it was live when it was found; else 0. */
  static long millisLeft(Entry entry, long nowMillis) {
    return entry.expiresAtMillis() == Entry.NEVER
        ? 0
        : Math.max(1, entry.expiresAtMillis() - nowMillis);
  }

  static HttpError notWhole(String name) {
    return new HttpError(400, name + " must be a whole number of seconds");
  }

  private static BigDecimal number(String written, String name) {
    if (written.length() > MAX_CHARS) {
      throw notWhole(name);
    }
    try {
      return new BigDecimal(written);
    } catch (NumberFormatException e) {
      throw notWhole(name);
    }
  }
}
