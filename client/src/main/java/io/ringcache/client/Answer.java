package io.ringcache.client;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import okhttp3.Headers;
import okio.ByteString;

/** An HTTP answer, read to its end. */
record Answer(int status, Headers headers, ByteString body) {
  /** The master limits the size of values, and Jackson's own limit is lower than that may be. */
  private static final ObjectMapper JSON =
      new ObjectMapper(
          JsonFactory.builder()
              .streamReadConstraints(
                  StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build())
              .build());

  /** A 404 from a wrong URL must not pass for a miss, and only its message tells it apart. */
  private static final String ABSENT = "key not found";

  private static final int MAX_QUOTED_BYTES = 200;

  boolean isOk() {
    return status == 200;
  }

  boolean isConditionFailed() {
    return status == 412;
  }

  boolean isMiss() {
    return status == 404 && error().equals(ABSENT);
  }

  JsonNode json() throws IOException {
    JsonNode json = JSON.readTree(body.toByteArray());
    if (!json.isObject()) {
      throw new IOException("it is not a JSON object");
    }
    return json;
  }

  String header(String name) throws IOException {
    String value = headers.get(name);
    if (value == null) {
      throw new IOException("it has no " + name);
    }
    return value;
  }

  /** The master's message, or the start of whatever something else has answered. */
  String error() {
    try {
      return json().required("error").asText();
    } catch (IOException | IllegalArgumentException notFromAMaster) {
      String start = body.substring(0, Math.min(body.size(), MAX_QUOTED_BYTES)).utf8();
      return ("HTTP " + status + " " + start.replaceAll("\\p{Cntrl}+", " ")).strip();
    }
  }
}
