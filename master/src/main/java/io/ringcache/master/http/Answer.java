package io.ringcache.master.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.Json;
import java.nio.ByteBuffer;

/**
 * What to send.
 *
 * @param version the ETag, or 0 for none
 * @param ttlMillis the time left to live, or 0 for none
 */
record Answer(int status, String contentType, ByteBuffer body, long version, long ttlMillis) {
  private static final byte[] OK = "{\"ok\":true}".getBytes(UTF_8);
  private static final byte[] ABSENT = "{\"error\":\"key not found\"}".getBytes(UTF_8);

  static Answer ok() {
    return json(ByteBuffer.wrap(OK));
  }

  /** Not thrown like other errors: a miss is as common as a hit, and must be as cheap. */
  static Answer absent() {
    return new Answer(404, Json.CONTENT_TYPE, ByteBuffer.wrap(ABSENT), 0, 0);
  }

  static Answer notModified() {
    return new Answer(304, Json.CONTENT_TYPE, ByteBuffer.allocate(0), 0, 0);
  }

  static Answer json(ByteBuffer body) {
    return new Answer(200, Json.CONTENT_TYPE, body, 0, 0);
  }

  static Answer raw(Bytes value) {
    return new Answer(200, "application/octet-stream", ByteBuffer.wrap(value.array()), 0, 0);
  }

  Answer about(long newVersion, long newTtlMillis) {
    return new Answer(status, contentType, body, newVersion, newTtlMillis);
  }
}
