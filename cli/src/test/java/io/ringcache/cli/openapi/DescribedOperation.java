package io.ringcache.cli.openapi;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** One method of one path, as it is described. */
record DescribedOperation(String method, String path, JsonNode node) {
  /** The requests that its examples make up: one for each example of the body. */
  List<OperationCall> examples() {
    String target = path;
    List<String> query = new ArrayList<>();
    for (JsonNode parameter : node.path("parameters")) {
      if (parameter.has("example")) {
        String name = parameter.required("name").asText();
        String value = parameter.get("example").asText();
        switch (parameter.required("in").asText()) {
          case "path" -> target = target.replace("{" + name + "}", value);
          case "query" -> query.add(name + "=" + URLEncoder.encode(value, UTF_8));
          default -> throw new AssertionError("examples of headers are not sent");
        }
      }
    }
    OperationCall request =
        new OperationCall(
            this,
            method,
            query.isEmpty() ? target : target + "?" + String.join("&", query),
            Map.of(),
            "");
    if (!hasBody()) {
      return List.of(request);
    }
    return node.at("/requestBody/content")
        .valueStream()
        .flatMap(media -> Description.examplesOf(media).stream())
        .map(body -> request.withBody(body.isTextual() ? body.asText() : body.toString()))
        .toList();
  }

  OperationCall example() {
    return examples().get(0);
  }

  boolean hasBody() {
    return node.has("requestBody");
  }

  /** Whether it opens to a caller with the token of this security scheme, or with none. */
  boolean opensTo(String scheme) {
    JsonNode security = node.required("security");
    return security.isEmpty() || security.findValue(scheme) != null;
  }

  @Override
  public String toString() {
    return method + " " + path;
  }
}
