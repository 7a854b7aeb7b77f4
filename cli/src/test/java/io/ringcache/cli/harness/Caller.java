package io.ringcache.cli.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * Calls one server over HTTP, with paths sent exactly as given. A call that gets no answer throws
 * {@link UncheckedIOException}. Any thread may call.
 */
public final class Caller {
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();
  private static final Duration TIMEOUT = Duration.ofSeconds(30);

  private final String url;

  public Caller(String hostAndPort) {
    this.url = "http://" + hostAndPort;
  }

  public String url() {
    return url;
  }

  public Answer get(String path) {
    return send("GET", path, "");
  }

  public Answer delete(String path) {
    return send("DELETE", path, "");
  }

  /** Posts a map or a list as JSON. */
  public Answer post(String path, Object body) {
    return send("POST", path, Answer.JSON.valueToTree(body).toString());
  }

  public Answer send(String method, String path, String body) {
    try {
      return answerOf(HTTP.send(request(method, path, body), BodyHandlers.ofString()));
    } catch (IOException e) {
      throw new UncheckedIOException(method + " " + url + path + ": " + e, e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  public CompletableFuture<Answer> getLater(String path) {
    return HTTP.sendAsync(request("GET", path, ""), BodyHandlers.ofString())
        .thenApply(Caller::answerOf);
  }

  /** Stores a value, and fails the test unless that is acknowledged. */
  public void write(String key, String value) {
    post("/data", Map.of("key", key, "value", value)).ok();
  }

  /** Empty for 404; any other refusal fails the test. */
  public Optional<String> read(String key) {
    Answer answer = get(pathOf(key) + "?raw");
    return answer.status() == 404 ? Optional.empty() : Optional.of(answer.ok().body());
  }

  public static String pathOf(String key) {
    return "/data/" + URLEncoder.encode(key, UTF_8).replace("+", "%20");
  }

  /** A master's {@code /cluster}. */
  public Report report() {
    JsonNode json = get("/cluster").ok().json();
    Map<String, String> states = new TreeMap<>();
    for (JsonNode node : json.required("nodes")) {
      String id = node.required("id").asText();
      states.put(
          id.isEmpty() ? node.required("addr").asText() : id, node.required("state").asText());
    }
    List<String> problems = new ArrayList<>();
    json.required("problems").forEach(problem -> problems.add(problem.asText()));
    return new Report(
        json.required("status").asText(),
        json.required("epoch").asLong(),
        json.required("role").asText(),
        states,
        problems);
  }

  /** Everything that a node holds. */
  public Map<String, String> mappings() {
    return get("/mappings").ok().pairs();
  }

  /** The sum of the samples with this name, or with this name and these labels. */
  public double metric(String name) {
    List<String> samples =
        get("/metrics")
            .ok()
            .body()
            .lines()
            .filter(line -> line.startsWith(name + " ") || line.startsWith(name + "{"))
            .toList();
    assertThat(samples).as("samples of %s", name).isNotEmpty();
    return samples.stream()
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1)))
        .sum();
  }

  private HttpRequest request(String method, String path, String body) {
    return HttpRequest.newBuilder(URI.create(url + path))
        .timeout(TIMEOUT)
        .method(method, body.isEmpty() ? BodyPublishers.noBody() : BodyPublishers.ofString(body))
        .build();
  }

  private static Answer answerOf(HttpResponse<String> response) {
    return new Answer(response.statusCode(), response.headers(), response.body());
  }
}
