package io.ringcache.common.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.javalin.config.JavalinConfig;
import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.settings.Address;
import io.ringcache.common.settings.StartupException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class HttpServerTest {
  record Join(Address addr) {}

  private final CollectorRegistry metrics = new CollectorRegistry();
  private final HttpServer server =
      HttpServer.start(
          "test", "127.0.0.1", 0, AccessControl.open(), metrics, HttpServerTest::routes);

  private static void routes(JavalinConfig config) {
    config.routes.post("/join", context -> Json.answer(context, Json.body(context, Join.class)));
    config.routes.get(
        "/busy",
        context -> {
          throw new HttpError(503, "no \"quorum\"");
        });
  }

  @AfterAll
  void stop() {
    server.close();
  }

  @Test
  void servesMetrics() {
    Counter.build("things_total", "Things.").register(metrics).inc();

    assertThat(send("GET /metrics"))
        .contains(" 200 ", "things_total 1.0")
        .doesNotContain("Server:");
  }

  @Test
  void anHttpErrorBecomesItsAnswer() {
    assertThat(send("GET /busy"))
        .contains(" 503 ", "Retry-After: 1", "application/json")
        .endsWith("{\"error\":\"no \\\"quorum\\\"\"}");
  }

  @Test
  void headAnswersAsGetDoesWithoutTheBody() {
    assertThat(send("HEAD /busy")).contains(" 503 ").endsWith("\r\n\r\n");
  }

  @Test
  void anUnknownRouteIs404AndAWrongMethodIs405() {
    assertThat(send("GET /none"))
        .contains(" 404 ")
        .endsWith("{\"error\":\"no such route: /none\"}");
    assertThat(send("DELETE /busy")).contains(" 405 ", "Allow: GET, HEAD", "{\"error\":");
    assertThat(send("BREW /busy")).contains(" 405 ", "not BREW");
  }

  @Test
  void whatJettyRefusesIsJsonToo() {
    assertThat(send("PUT /100%")).contains(" 400 ", "{\"error\":", "%25");
    assertThat(send("GET /busy", "X-Big: " + "x".repeat(17_000))).contains(" 431 ", "{\"error\":");
  }

  @ParameterizedTest
  @CsvSource({
    "Origin: http://other.example, 403",
    "Origin: http://here:81, 403",
    "Origin: null, 403",
    "Sec-Fetch-Site: cross-site, 403",
    "Sec-Fetch-Site: same-site, 403",
    "Origin: http://here, 200",
    "Sec-Fetch-Site: same-origin, 200"
  })
  void onlyItsOwnPagesMayChangeThings(String header, int status) {
    assertThat(join("{\"addr\":\"a:1\"}".getBytes(UTF_8), header)).contains(" " + status + " ");
    assertThat(send("GET /metrics", header)).contains(" 200 ");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void readsABodyInAnyUnicodeFormWithOrWithoutAMark(String charset) {
    for (String mark : List.of("", "\uFEFF")) {
      byte[] body = (mark + "{\"Addr\":\"a:1\",\"é\":1}").getBytes(Charset.forName(charset));
      assertThat(join(body)).endsWith("{\"addr\":\"a:1\"}");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                | must be a JSON object
          null              | must be a JSON object
          {"addr":          | line 1, column 9
          {} {}             | more follows
          {"addr":"a"}      | is not host:port
          {"addr":[]}       | wrong type
          {"addr":"é:1"}    | not UTF-8 at byte 10
          """)
  void aBadBodyIs400AndNamesTheCause(String body, String cause) {
    assertThat(join(body.getBytes(ISO_8859_1))).contains(" 400 ", cause);
  }

  @Test
  void aBodyOverOneMebibyteIs413() {
    assertThat(join(new byte[(1 << 20) + 1])).contains(" 413 ");
  }

  @Test
  void aTakenPortIsOneClearLine() {
    assertThatThrownBy(
            () ->
                HttpServer.start(
                    "late", "127.0.0.1", server.port(), AccessControl.open(), metrics, c -> {}))
        .isInstanceOf(StartupException.class)
        .hasMessageStartingWith("cannot listen on 127.0.0.1:" + server.port());
  }

  @Test
  void closingLetsARequestInFlightFinish() {
    CompletableFuture<Void> entered = new CompletableFuture<>();
    CompletableFuture<String> result = new CompletableFuture<>();
    Consumer<JavalinConfig> routes =
        config ->
            config.routes.get(
                "/slow",
                context -> {
                  entered.complete(null);
                  context.result(result.join());
                });
    HttpServer closing =
        HttpServer.start("closing", "127.0.0.1", 0, AccessControl.open(), metrics, routes);
    Executor ownThread = task -> new Thread(task).start();
    CompletableFuture<String> answer =
        CompletableFuture.supplyAsync(() -> send(closing, "GET /slow", new byte[0]), ownThread);
    entered.join();

    CompletableFuture<Void> closed = CompletableFuture.runAsync(closing::close, ownThread);
    await().until(() -> send(closing, "GET /metrics", new byte[0]).contains(" 503 "));
    result.complete("done");

    assertThat(answer.join()).contains(" 200 ").endsWith("done");
    closed.join();
  }

  private String join(byte[] body, String... headers) {
    return send(server, "POST /join", body, headers);
  }

  private String send(String request, String... headers) {
    return send(server, request, new byte[0], headers);
  }

  private static String send(HttpServer to, String request, byte[] body, String... headers) {
    StringBuilder head = new StringBuilder(request + " HTTP/1.1\r\nHost: here\r\n");
    Arrays.stream(headers).forEach(header -> head.append(header).append("\r\n"));
    head.append("Connection: close\r\nContent-Length: " + body.length + "\r\n\r\n");
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), to.port())) {
      socket.getOutputStream().write(head.toString().getBytes(UTF_8));
      socket.getOutputStream().write(body);
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
