package io.ringcache.common.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.javalin.http.Context;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.common.security.AccessControl;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.junit.jupiter.api.Test;

class EndedRequestTest {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final CompletableFuture<Context> waiting = new CompletableFuture<>();
  private final CompletableFuture<Void> result = new CompletableFuture<>();

  @Test
  void aResultThatComesAfterItsRequestHasEndedHoldsNoThread() throws IOException {
    try (HttpServer server =
            HttpServer.start(
                "test",
                "127.0.0.1",
                0,
                AccessControl.open(),
                new CollectorRegistry(),
                config -> config.routes.get("/slow", this::slow));
        Socket client = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      client.getOutputStream().write("GET /slow HTTP/1.1\r\nHost: test\r\n\r\n".getBytes(UTF_8));
      assertThat(waiting).succeedsWithin(PATIENCE);
      await().atMost(PATIENCE).until(() -> result.getNumberOfDependents() > 0);
      Context context = waiting.join();
      ServletContextRequest.getServletContextRequest(context.req())
          .getServletChannel()
          .abort(new IOException("the client is gone"));
      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () ->
                  assertThatThrownBy(context::statusCode)
                      .isInstanceOf(IllegalStateException.class));

      assertThat(CompletableFuture.supplyAsync(() -> result.complete(null)))
          .succeedsWithin(PATIENCE);
    }
  }

  private void slow(Context context) {
    context.future(() -> result);
    waiting.complete(context);
  }
}
