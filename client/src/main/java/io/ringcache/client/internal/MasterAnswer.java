package io.ringcache.client.internal;

import com.fasterxml.jackson.annotation.JsonSetter;
import com.fasterxml.jackson.annotation.Nulls;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.MutableConfigOverride;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.util.List;
import okhttp3.Headers;
import okio.ByteString;

/** An HTTP answer, read to its end. */
public record MasterAnswer(int status, Headers headers, ByteString body) {
  /** A 404 from a wrong URL must not pass for a miss, and only its message tells it apart. */
  private static final String ABSENT = "key not found";

  private static final int MAX_QUOTED_BYTES = 200;

  public boolean isOk() {
    return status == 200;
  }

  public boolean isConditionFailed() {
    return status == 412;
  }

  public boolean isMiss() {
    return status == 404 && error().equals(ABSENT);
  }

  public JsonNode json() throws IOException {
    JsonNode json;
    try {
      json = Mapper.JSON.readTree(body.toByteArray());
    } catch (JsonProcessingException e) {
      throw new IOException("it is not JSON", e);
    }
    if (!json.isObject()) {
      throw new IOException("it is not a JSON object");
    }
    return json;
  }

  /** The field is one that some other server's JSON would not have. */
  public <T> T as(Class<T> type, String telltaleField) throws IOException {
    JsonNode json = json();
    if (!json.has(telltaleField)) {
      throw new IOException("it has no \"" + telltaleField + "\"");
    }
    return Mapper.JSON.treeToValue(json, type);
  }

  public String header(String name) throws IOException {
    String value = headers.get(name);
    if (value == null) {
      throw new IOException("it has no " + name);
    }
    return value;
  }

  /** The master's message, or the start of whatever something else has answered. */
  public String error() {
    try {
      return json().required("error").asText();
    } catch (IOException | IllegalArgumentException notFromAMaster) {
      String start = body.substring(0, Math.min(body.size(), MAX_QUOTED_BYTES)).utf8();
      return ("HTTP " + status + " " + start.replaceAll("\\p{Cntrl}+", " ")).strip();
    }
  }

  /** Apart, because it is slow to load and a read that hits does not need it. */
  private static final class Mapper {
    /** The master limits the size of values, and Jackson's own limit is lower than that may be. */
    private static final StreamReadConstraints ANY_LENGTH =
        StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build();

    /**
     * A master of another release may send fields that a record lacks, or lack some that it has.
     */
    static final ObjectMapper JSON =
        JsonMapper.builder(JsonFactory.builder().streamReadConstraints(ANY_LENGTH).build())
            .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
            .withConfigOverride(String.class, Mapper::emptyIfAbsent)
            .withConfigOverride(List.class, Mapper::emptyIfAbsent)
            .build();

    private static void emptyIfAbsent(MutableConfigOverride type) {
      type.setSetterInfo(JsonSetter.Value.forValueNulls(Nulls.AS_EMPTY));
    }
  }
}
