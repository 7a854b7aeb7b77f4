package io.ringcache.common.probe;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpExchange;
import io.javalin.http.Handler;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.common.http.HttpServer;
import io.ringcache.common.http.Json;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.Authority;
import io.ringcache.common.security.CallSignature;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.security.TlsFiles;
import io.ringcache.common.security.Token;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Calls between members, and what becomes of those that are not a member's. */
class ControlClientTest {
  private static final String PATH = "/internal/echo";
  private static final String SECRET = "the-cluster-token";
  private static final Note NOTE = new Note("the view");

  record Note(String text) {}

  private final Deque<AutoCloseable> running = new ArrayDeque<>();
  private final AtomicInteger served = new AtomicInteger();
  private final AccessControl member = accessWith(SECRET, null);

  @AfterEach
  void stop() throws Exception {
    while (!running.isEmpty()) {
      running.pop().close();
    }
  }

  @Test
  void aMemberIsAnsweredAlsoAfterThePeerRestarts() {
    ControlClient client = client(member);
    HttpServer first = serve(member, 0);
    assertThat(echo(client, first.port())).isEqualTo(NOTE);

    first.close();
    serve(member, first.port());

    assertThat(echo(client, first.port())).isEqualTo(NOTE);
    assertThat(served).hasValue(2);
  }

  @ParameterizedTest
  @CsvSource({"one, other", "one,", ", other"})
  void anotherTokenOrNoneOnEitherSideIsShutOut(String caller, String called) {
    int port = serve(accessWith(called, null), 0).port();

    assertThatThrownBy(() -> echo(client(accessWith(caller, null)), port))
        .hasMessageContaining("CLUSTER_TOKEN");
    assertThat(served).hasValue(0);
  }

  @Test
  void aSignatureIsGoodOnceForOnePathAndBodyAtOneProcess() throws IOException {
    int port = serve(member, 0).port();
    int otherPort = serve(member, 0).port();
    String ticket = post(port, PATH, "", "").getHeaderField(CallSignature.TICKET_HEADER);
    Supplier<String> signature =
        () ->
            CallSignature.of(member.clusterKey(), ticket, "POST", PATH, "{}".getBytes(UTF_8))
                .toHeader();

    assertThat(post(otherPort, PATH, signature.get(), "{}").getResponseCode()).isEqualTo(401);
    assertThat(post(port, PATH + "/", signature.get(), "{}").getResponseCode()).isEqualTo(401);
    assertThat(post(port, PATH, signature.get(), "{ }").getResponseCode()).isEqualTo(401);
    String once = signature.get();
    assertThat(post(port, PATH, once, "{}").getResponseCode()).isEqualTo(200);
    assertThat(post(port, PATH, once, "{}").getResponseCode()).isEqualTo(401);
    assertThat(served).hasValue(1);
  }

  @Test
  void anotherProgramAtTheAddressIsSentNoBodyAndNoSignature() throws IOException {
    List<String> heard = new CopyOnWriteArrayList<>();
    int port = mock(heard, exchange -> {});

    assertThatThrownBy(() -> echo(client(member), port)).hasMessageContaining("not as a member");
    assertThat(heard)
        .singleElement()
        .asString()
        .doesNotContain(SECRET, NOTE.text())
        .doesNotContainIgnoringCase(CallSignature.HEADER);
  }

  @Test
  void anAnswerThatOnlyRepeatsTheCallsSignatureIsRefused() throws IOException {
    List<String> heard = new CopyOnWriteArrayList<>();
    int port =
        mock(
            heard,
            exchange -> {
              exchange.getResponseHeaders().add(CallSignature.TICKET_HEADER, "1.ab");
              Optional.ofNullable(exchange.getRequestHeaders().getFirst(CallSignature.HEADER))
                  .flatMap(CallSignature::parse)
                  .ifPresent(
                      signature ->
                          exchange
                              .getResponseHeaders()
                              .add(CallSignature.HEADER, signature.signature()));
            });

    assertThatThrownBy(() -> echo(client(member), port)).hasMessageContaining("CLUSTER_TOKEN");
    assertThat(heard).hasSize(2).noneMatch(request -> request.contains(SECRET));
  }

  @Test
  void aPeerIsTrustedOnlyWhileItsAuthorityIsInTheFile(@TempDir Path folder) throws IOException {
    Authority theirs = new Authority();
    int port = serve(accessWith(SECRET, theirs.issueInto(folder.resolve("a"))), 0).port();
    ControlClient client =
        client(accessWith(SECRET, new Authority().issueInto(folder.resolve("b"))));
    assertThatThrownBy(() -> echo(client, port)).hasCauseInstanceOf(SSLHandshakeException.class);
    assertThatThrownBy(() -> echo(client(member), port)).hasCauseInstanceOf(IOException.class);
    assertThat(served).hasValue(0);

    theirs.issueInto(folder.resolve("b"));

    await().ignoreExceptions().until(() -> echo(client, port).equals(NOTE));
  }

  private static Note echo(ControlClient client, int port) {
    return client.post(new Address("127.0.0.1", port), PATH, NOTE, Note.class, 20_000).join();
  }

  private AccessControl accessWith(@Nullable String token, @Nullable TlsFiles tls) {
    return keep(
        AccessControl.start(
            new SecuritySettings(token == null ? null : new Token(token), null, null, tls)));
  }

  private ControlClient client(AccessControl access) {
    return keep(new ControlClient(access));
  }

  private HttpServer serve(AccessControl access, int port) {
    Handler echo =
        context -> {
          served.incrementAndGet();
          Note note = Json.body(context, Note.class);
          context.future(() -> CompletableFuture.runAsync(() -> Json.answer(context, note)));
        };
    return keep(
        HttpServer.start(
            "test",
            "127.0.0.1",
            port,
            access,
            new CollectorRegistry(),
            config -> config.routes.post(PATH, echo)));
  }

  /** Answers 200 with a note, and keeps the headers and body of each request. */
  private int mock(List<String> heard, Consumer<HttpExchange> addHeaders) throws IOException {
    var server =
        com.sun.net.httpserver.HttpServer.create(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            heard.add(
                exchange.getRequestHeaders().entrySet()
                    + new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            addHeaders.accept(exchange);
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(Json.bytes(NOTE));
          }
        });
    server.start();
    running.push(() -> server.stop(0));
    return server.getAddress().getPort();
  }

  private static HttpURLConnection post(int port, String path, String signature, String body)
      throws IOException {
    HttpURLConnection call =
        (HttpURLConnection) URI.create("http://127.0.0.1:" + port + path).toURL().openConnection();
    call.setRequestProperty(CallSignature.HEADER, signature);
    call.setDoOutput(true);
    call.getOutputStream().write(body.getBytes(UTF_8));
    return call;
  }

  private <T extends AutoCloseable> T keep(T started) {
    running.push(started);
    return started;
  }
}
