package io.ringcache.master.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.Json;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * What to send.
 *
 * @param coding the Content-Encoding of the body, or null for none
 * @param version the ETag, or 0 for none
 * @param ttlMillis the time left to live, or 0 for none
 */
record Answer(
    int status,
    String contentType,
    ByteBuffer body,
    @Nullable String coding,
    long version,
    long ttlMillis) {
  private static final byte[] OK = "{\"ok\":true}".getBytes(UTF_8);
  private static final byte[] ABSENT = "{\"error\":\"key not found\"}".getBytes(UTF_8);

  static Answer ok() {
    return json(ByteBuffer.wrap(OK));
  }

  /** Not thrown like other errors: a miss is as common as a hit, and must be as cheap. */
  static Answer absent() {
    return new Answer(404, Json.CONTENT_TYPE, ByteBuffer.wrap(ABSENT), null, 0, 0);
  }

  static Answer notModified() {
    return new Answer(304, Json.CONTENT_TYPE, ByteBuffer.allocate(0), null, 0, 0);
  }

  static Answer json(ByteBuffer body) {
    return new Answer(200, Json.CONTENT_TYPE, body, null, 0, 0);
  }

  static Answer raw(Bytes value) {
    return new Answer(200, "application/octet-stream", ByteBuffer.wrap(value.array()), null, 0, 0);
  }

  Answer about(long newVersion, long newTtlMillis) {
    return new Answer(status, contentType, body, coding, newVersion, newTtlMillis);
  }

  Answer codedAs(String newCoding, ByteBuffer codedBody) {
    return new Answer(status, contentType, codedBody, newCoding, version, ttlMillis);
  }
}
