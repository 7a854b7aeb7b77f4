package io.ringcache.readthrough;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.awaitility.Awaitility.await;

import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;

/** Calls one master for what the origin named "site" has. Each header is a whole line. */
public record Browser(String address) {
  /** How long tests wait. The limit only ends a test that has failed. */
  static final Duration PATIENCE = Duration.ofSeconds(90);

  private static final HttpClient HTTP =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  @SuppressWarnings("ArrayRecordComponent")
  public // Never compared or changed.
  record Got(int status, HttpHeaders headers, byte[] bytes) {
    public String text() {
      return new String(bytes, ISO_8859_1);
    }

    /** All its lines, joined; empty if there is none. */
    public String header(String name) {
      return String.join(", ", headers.allValues(name));
    }

    public String cacheStatus() {
      return header("Cache-Status");
    }
  }

  static ConditionFactory soon() {
    return await().atMost(PATIENCE).pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(3));
  }

  public static List<Got> all(List<CompletableFuture<Got>> calls) {
    return calls.stream().map(CompletableFuture::join).toList();
  }

  /** As many calls at once, spread over the masters. */
  public static List<CompletableFuture<Got>> crowd(
      List<Browser> masters, int count, String path, String... headers) {
    return IntStream.range(0, count)
        .mapToObj(n -> masters.get(n % masters.size()).later(path, headers))
        .toList();
  }

  public static void awaitWaiting(List<Browser> masters, int count) {
    soon()
        .until(
            () ->
                masters.stream().mapToDouble(it -> it.metric("waiting{origin=\"site\",}")).sum()
                    == count);
  }

  public Got get(String path, String... headers) {
    return later(path, headers).join();
  }

  public CompletableFuture<Got> later(String path, String... headers) {
    return send("GET", "/origin/site" + path, "", headers);
  }

  Got head(String path, String... headers) {
    return send("HEAD", "/origin/site" + path, "", headers).join();
  }

  /** The JSON is written with single quotes. */
  public Got purge(String json) {
    return send("POST", "/purge", json.replace('\'', '"')).join();
  }

  /** The sample that is named {@code master_origin_} and this. */
  double metric(String sample) {
    String start = "master_origin_" + sample + " ";
    String line =
        send("GET", "/metrics", "")
            .join()
            .text()
            .lines()
            .filter(it -> it.startsWith(start))
            .findAny()
            .orElseThrow();
    return Double.parseDouble(line.substring(start.length()));
  }

  CompletableFuture<Got> send(String method, String target, String body, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create("http://" + address + target)).timeout(PATIENCE);
    Stream.of(headers).map(line -> line.split(": ", 2)).forEach(it -> request.header(it[0], it[1]));
    request.method(method, HttpRequest.BodyPublishers.ofString(body));
    return HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray())
        .thenApply(answer -> new Got(answer.statusCode(), answer.headers(), answer.body()));
  }

  /** Sends a GET just as it is written, and leaves the answer to be read. */
  public Socket open(String target, String... headers) throws IOException {
    Address at = Address.parse(address);
    Socket socket = new Socket();
    socket.setReceiveBufferSize(16 << 10);
    socket.connect(new InetSocketAddress(at.host(), at.port()));
    socket.setSoTimeout((int) PATIENCE.toMillis());
    String lines = Stream.of(headers).map(line -> line + "\r\n").collect(Collectors.joining());
    String request =
        "GET %s HTTP/1.1\r\nHost: cache\r\nConnection: close\r\n%s\r\n".formatted(target, lines);
    socket.getOutputStream().write(request.getBytes(ISO_8859_1));
    return socket;
  }

  /** The whole answer as it was sent. */
  String raw(String target, String... headers) throws IOException {
    try (Socket socket = open(target, headers)) {
      return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
    }
  }
}
