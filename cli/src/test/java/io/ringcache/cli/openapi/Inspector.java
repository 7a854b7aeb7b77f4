package io.ringcache.cli.openapi;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Patience;
import io.ringcache.common.http.Json;
import io.ringcache.common.settings.Address;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Sends requests to a master, and holds its answers against the description. */
final class Inspector {
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  /** Any answer may have these. */
  private static final Set<String> PLUMBING =
      Set.of(
          "connection",
          "content-length",
          "content-type",
          "date",
          "transfer-encoding",
          "vary",
          "x-content-type-options");

  private final Description description;
  private final Address master;
  private final String token;

  Inspector(Description description, Address master, String token) {
    this.description = description;
    this.master = master;
    this.token = token;
  }

  /** Fails the test unless the answer has this status, and is as described. */
  void expect(int status, OperationCall request) {
    Answer answer = check(request);
    assertThat(answer.status()).as("%s: %s", request, answer).isEqualTo(status);
  }

  /** Fails the test unless the answer is as described. */
  Answer check(OperationCall request) {
    Answer answer = send(request);
    assertThat(faultsOf(request.operation(), answer)).as("%s: %s", request, answer).isEmpty();
    return answer;
  }

  Answer send(OperationCall request) {
    HttpRequest.Builder call =
        HttpRequest.newBuilder(URI.create("http://" + master + request.target()))
            .timeout(Patience.LIMIT)
            .header("Authorization", "Bearer " + token)
            .method(request.method(), HttpRequest.BodyPublishers.ofString(request.body()));
    request.headers().forEach(call::setHeader);
    HttpResponse<String> response =
        HTTP.sendAsync(call.build(), HttpResponse.BodyHandlers.ofString()).join();
    return new Answer(response.statusCode(), response.headers(), response.body());
  }

  List<String> faultsOf(DescribedOperation operation, Answer answer) {
    JsonNode responses = operation.node().required("responses");
    JsonNode described = responses.get(String.valueOf(answer.status()));
    if (described == null) {
      return List.of("status " + answer.status() + " is not described");
    }
    List<String> faults = faultsOfHeaders(described.path("headers"), answer);
    if (described.has("content") || !answer.body().isEmpty()) {
      String type = answer.header("Content-Type").orElse("").split(";", 2)[0];
      JsonNode content = described.path("content");
      JsonNode media = content.has(type) ? content.get(type) : content.get("*/*");
      if (media == null) {
        faults.add("Content-Type " + type + " is not described");
      } else if (media.has("schema")) {
        faults.addAll(description.faultsOf(answer.json(), media));
      }
    }
    return faults;
  }

  private List<String> faultsOfHeaders(JsonNode described, Answer answer) {
    List<String> faults = new ArrayList<>();
    Set<String> known = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    known.addAll(PLUMBING);
    for (Map.Entry<String, JsonNode> header : described.properties()) {
      known.add(header.getKey());
      Optional<String> value = answer.header(header.getKey());
      if (value.isPresent()) {
        faults.addAll(description.faultsOf(asJson(value.get()), header.getValue()));
      } else if (header.getValue().path("required").asBoolean()) {
        faults.add(header.getKey() + " is missing");
      }
    }
    answer.headers().map().keySet().stream()
        .filter(name -> !known.contains(name))
        .forEach(name -> faults.add("the header " + name + " is not described"));
    return faults;
  }

  private static JsonNode asJson(String header) {
    return header.matches("[0-9]+")
        ? Json.MAPPER.valueToTree(Long.parseLong(header))
        : TextNode.valueOf(header);
  }
}
