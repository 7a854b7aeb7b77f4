package io.ringcache.common.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.prometheus.client.CollectorRegistry;
import io.ringcache.common.security.AccessControl;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class HttpThreadsTest {
  private static final int REQUESTS = 500;

  @Test
  void pipelinedRequestsThatAnotherThreadAnswersAreAllAnsweredInOrder() throws IOException {
    ExecutorService other = Executors.newSingleThreadExecutor(task -> new Thread(task, "other"));
    List<String> readers = Collections.synchronizedList(new ArrayList<>());
    Request.Handler echo =
        (request, response, done) -> {
          readers.add(Thread.currentThread().getName());
          String body = "<" + request.getHttpURI().getQuery() + ">";
          other.execute(() -> Content.Sink.write(response, true, body, done));
          return true;
        };
    try (HttpServer server =
            HttpServer.start(
                "test",
                "127.0.0.1",
                0,
                AccessControl.open(),
                new CollectorRegistry(),
                config -> HttpServer.addShortcut(config, echo));
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      socket.setSoTimeout(30_000);
      StringBuilder requests = new StringBuilder();
      for (int i = 1; i <= REQUESTS; i++) {
        requests.append("GET /?").append(i).append(" HTTP/1.1\r\nHost: here\r\n");
        requests.append(i == REQUESTS ? "Connection: close\r\n\r\n" : "\r\n");
      }
      socket.getOutputStream().write(requests.toString().getBytes(ISO_8859_1));
      String answers = new String(socket.getInputStream().readAllBytes(), ISO_8859_1);

      assertThat(
              Pattern.compile("<(\\d+)>")
                  .matcher(answers)
                  .results()
                  .map(it -> Integer.valueOf(it.group(1))))
          .containsExactlyElementsOf(IntStream.rangeClosed(1, REQUESTS).boxed().toList());
      assertThat(readers).as("the thread that answers takes no request").doesNotContain("other");
    } finally {
      other.shutdownNow();
    }
  }
}
