package io.ringcache.master.protocol.tcp;

import io.ringcache.cache.CacheException;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.RequestLimits;
import java.util.List;

/** Holds a Redis or memcached command to the {@link RequestLimits}. */
public final class CommandLimits {

  /** What a client may send in one request before it has authenticated. */
  public static final int MAX_UNTRUSTED_BYTES = 16 << 10;

  private CommandLimits() {}

  public static Bytes key(Bytes key) {
    if (key.length() < 1 || key.length() > Entry.MAX_KEY_BYTES) {
      throw new BadCommandException(
          "a key must be 1 to %d bytes long, not %d".formatted(Entry.MAX_KEY_BYTES, key.length()));
    }
    return key;
  }

  public static List<Bytes> keys(List<Bytes> keys) {
    if (keys.size() > RequestLimits.MAX_KEYS) {
      throw tooManyKeys();
    }
    keys.forEach(CommandLimits::key);
    return keys;
  }

  public static BadCommandException tooManyKeys() {
    return new BadCommandException(
        "a command may name at most " + RequestLimits.MAX_KEYS + " keys");
  }

  public static Bytes value(Bytes value, int maxValueBytes) {
    if (value.length() > maxValueBytes) {
      throw valueTooLarge(value.length(), maxValueBytes);
    }
    return value;
  }

  public static CacheException valueTooLarge(long bytes, int maxValueBytes) {
    return new CacheException(
        CacheException.Kind.TOO_LARGE,
        "a value of %d bytes is over the limit of %d (MAX_VALUE_SIZE)"
            .formatted(bytes, maxValueBytes));
  }

  /** Checks an expiry time. One that has passed comes back as a time that is not "never". */
  public static long expiry(long atMillis, long nowMillis) {
    if (atMillis > nowMillis + RequestLimits.MAX_TTL.toMillis()) {
      throw new BadCommandException("invalid expire time: the ttl is over the limit of ten years");
    }
    return Math.max(1, atMillis);
  }
}
