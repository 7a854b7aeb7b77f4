package io.ringcache.master.http;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.http.HttpError;

/** The bounds on what a request may carry. */
final class Limits {
  static final int MAX_BODY_BYTES = 32 << 20;
  static final int MAX_BULK_ITEMS = 10_000;

  private Limits() {}

  static Bytes key(byte[] key, String name) {
    if (key.length < 1 || key.length > Entry.MAX_KEY_BYTES) {
      throw new HttpError(
          400,
          "%s must be 1 to %d bytes long, not %d".formatted(name, Entry.MAX_KEY_BYTES, key.length));
    }
    return Bytes.wrap(key);
  }

  static HttpError valueTooLarge(String name, int maxValueBytes) {
    return new HttpError(
        413, "%s is over the limit of %d bytes (MAX_VALUE_SIZE)".formatted(name, maxValueBytes));
  }

  static HttpError bodyTooLarge(int maxBytes) {
    return maxBytes < MAX_BODY_BYTES
        ? valueTooLarge("the body", maxBytes)
        : new HttpError(413, "the body is over the limit of " + (MAX_BODY_BYTES >> 20) + " MiB");
  }
}
