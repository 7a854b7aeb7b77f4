package io.ringcache.master.protocol.http;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.RequestLimits;
import io.ringcache.common.http.HttpError;

/** The errors of HTTP for a request that is over a {@linkplain RequestLimits limit}. */
final class HttpLimits {

  /** Holds the largest bulk read in base64. Escapes could make it six times its size. */
  static final int MAX_ANSWER_BYTES = 96 << 20;

  private HttpLimits() {}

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
    return maxBytes < RequestLimits.MAX_REQUEST_BYTES
        ? valueTooLarge("the body", maxBytes)
        : new HttpError(
            413,
            "the body is over the limit of " + (RequestLimits.MAX_REQUEST_BYTES >> 20) + " MiB");
  }

  static HttpError answerTooLarge(int bytes) {
    String message =
        "as JSON the answer takes about %d bytes, over the limit of %d MiB;"
            + " ask with ?encoding=base64, for fewer keys, or for one value with ?raw";
    return new HttpError(413, message.formatted(bytes, MAX_ANSWER_BYTES >> 20));
  }
}
