package io.ringcache.cli.harness;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.http.HttpHeaders;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** What a server answered over HTTP. */
public record Answer(int status, HttpHeaders headers, String body) {
  static final ObjectMapper JSON = new ObjectMapper();

  /** Fails the test unless the status is 200. */
  public Answer ok() {
    assertThat(status).as("the status of %s", this).isEqualTo(200);
    return this;
  }

  public Optional<String> header(String name) {
    return headers.firstValue(name);
  }

  public JsonNode json() {
    try {
      return JSON.readTree(body);
    } catch (IOException e) {
      throw new AssertionError("not JSON: " + this, e);
    }
  }

  /** The body, which is a JSON object, with its values as text. */
  public Map<String, String> pairs() {
    Map<String, String> pairs = new TreeMap<>();
    json().properties().forEach(field -> pairs.put(field.getKey(), field.getValue().asText()));
    return pairs;
  }

  public String error() {
    return json().required("error").asText();
  }

  @Override
  public String toString() {
    return status + " " + (body.length() > 500 ? body.substring(0, 500) + "..." : body);
  }
}
