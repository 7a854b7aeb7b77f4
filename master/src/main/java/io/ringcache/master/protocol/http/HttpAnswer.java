package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.entry.ByteRange;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.Json;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What to send.
 *
 * @param body if it is a shared value, the request's claim holds it
 * @param coding the Content-Encoding of the body, or null for none
 * @param version the ETag, or 0 for none
 * @param ttlMillis the time left to live, or 0 for none
 */
record HttpAnswer(
    int status,
    String contentType,
    ByteRange body,
    @Nullable String coding,
    long version,
    long ttlMillis) {
  private static final byte[] OK = "{\"ok\":true}".getBytes(UTF_8);
  private static final byte[] ABSENT = "{\"error\":\"key not found\"}".getBytes(UTF_8);

  static HttpAnswer ok() {
    return json(ByteBuffer.wrap(OK));
  }

  /** Not thrown like other errors: a miss is as common as a hit, and must be as cheap. */
  static HttpAnswer absent() {
    return new HttpAnswer(404, Json.CONTENT_TYPE, ByteRange.of(Bytes.wrap(ABSENT)), null, 0, 0);
  }

  static HttpAnswer notModified() {
    return new HttpAnswer(304, Json.CONTENT_TYPE, ByteRange.of(Bytes.EMPTY), null, 0, 0);
  }

  static HttpAnswer json(ByteBuffer body) {
    return new HttpAnswer(200, Json.CONTENT_TYPE, ByteRange.of(body), null, 0, 0);
  }

  static HttpAnswer raw(Bytes value) {
    return new HttpAnswer(200, "application/octet-stream", ByteRange.of(value), null, 0, 0);
  }

  HttpAnswer about(long newVersion, long newTtlMillis) {
    return new HttpAnswer(status, contentType, body, coding, newVersion, newTtlMillis);
  }

  HttpAnswer codedAs(String newCoding, ByteBuffer codedBody) {
    return new HttpAnswer(
        status, contentType, ByteRange.of(codedBody), newCoding, version, ttlMillis);
  }
}
