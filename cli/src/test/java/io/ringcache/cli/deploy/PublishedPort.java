package io.ringcache.cli.deploy;

import static io.ringcache.cli.harness.Patience.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Patience;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** A port that a deployment publishes on loopback, and the headers to call it with. */
record PublishedPort(int port, Map<String, String> headers) {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  PublishedPort(int port) {
    this(port, Map.of());
  }

  String url() {
    return "http://127.0.0.1:" + port;
  }

  PublishedPort with(String header, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(header, value);
    return new PublishedPort(port, more);
  }

  Answer get(String path) {
    return send("GET", path, BodyPublishers.noBody());
  }

  Answer post(String path, Object json) {
    return send("POST", path, JSON.valueToTree(json).toString());
  }

  Answer send(String method, String path, String body) {
    return send(method, path, BodyPublishers.ofString(body));
  }

  Answer send(String method, String path, BodyPublisher body) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(url() + path)).timeout(Patience.LIMIT);
    headers.forEach(request::header);
    try {
      HttpResponse<String> response =
          HTTP.send(request.method(method, body).build(), BodyHandlers.ofString());
      return new Answer(response.statusCode(), response.headers(), response.body());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }

  /** For Redis and memcached: sends lines that end the connection, and returns all the replies. */
  List<String> converse(String... lines) {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
      socket.setSoTimeout((int) Patience.LIMIT.toMillis());
      socket.getOutputStream().write((String.join("\r\n", lines) + "\r\n").getBytes(ISO_8859_1));
      return new String(socket.getInputStream().readAllBytes(), ISO_8859_1).lines().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Writes enough keys for every node to get some, and returns them with their values. */
  Map<String, String> fill(String prefix) {
    Map<String, String> pairs = new TreeMap<>();
    IntStream.range(0, 1000).forEach(number -> pairs.put(prefix + number, "value " + number));
    post(
            "/data/bulk",
            pairs.keySet().stream()
                .map(key -> Map.of("key", key, "value", pairs.get(key)))
                .toList())
        .ok();
    return pairs;
  }

  void assertHolds(Map<String, String> pairs) {
    Map<String, String> found = post("/data/bulk/get", pairs.keySet()).ok().pairs();
    assertThat(pairs.keySet().stream().filter(key -> !pairs.get(key).equals(found.get(key))))
        .as("keys that are missing or wrong")
        .isEmpty();
  }

  /** Waits until the cluster is healthy, and just these nodes are up. */
  void awaitHealthyOn(String... ids) {
    eventually()
        .untilAsserted(
            () -> {
              JsonNode cluster = get("/cluster").ok().json();
              assertThat(cluster.required("nodes"))
                  .filteredOn(node -> node.required("state").asText().equals("up"))
                  .extracting(node -> node.required("id").asText())
                  .as("%s", cluster)
                  .containsExactlyInAnyOrder(ids);
              assertThat(cluster.required("status").asText())
                  .as("%s", cluster)
                  .isEqualTo("healthy");
            });
  }
}
