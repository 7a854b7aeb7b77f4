package io.ringcache.common.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.javalin.config.JavalinConfig;
import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.Authority;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.security.Token;
import io.ringcache.common.settings.Address;
import io.ringcache.common.thread.Priority;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The test takes the looks at the connections itself, so that none of it waits for a deadline. */
class SlowClientTest {
  private static final int MAX_CONNECTIONS = 64;
  private static final String HEALTH = "GET /health HTTP/1.1\r\nHost: here\r\n\r\n";
  private static final String HALF_A_POST =
      "POST /nodes HTTP/1.1\r\nHost: here\r\nContent-Length: 9\r\n\r\n{";

  record Empty(int unused) {}

  private final ConnectionMonitor watch = new ConnectionMonitor(MAX_CONNECTIONS);
  private final List<Socket> sockets = new ArrayList<>();
  private HttpServer server;

  private void serve(AccessControl access) {
    server =
        new HttpServer(
            new HttpThreads("test", Priority.NORMAL),
            ListeningSocket.open("127.0.0.1", 0),
            access,
            watch,
            SlowClientTest::routes);
  }

  private static void routes(JavalinConfig config) {
    config.routes.get("/health", context -> context.result("ok\n"));
    config.routes.post("/nodes", context -> Json.body(context, Empty.class));
    config.routes.post("/internal/probe", context -> Json.answer(context, new Empty(1)));
  }

  @AfterEach
  void stop() throws IOException {
    for (Socket socket : sockets) {
      socket.close();
    }
    server.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"GET /health HTTP/1.1\r\nHo", HALF_A_POST})
  void aRequestThatStallsIsCutOffAndAnIdleConnectionIsNot(String start) throws IOException {
    serve(AccessControl.open());
    Socket idle = send(HEALTH);
    assertThat(statusLine(idle)).contains(" 200 ");

    lookUntilClosed(send(start));

    idle.getOutputStream().write(HEALTH.getBytes(UTF_8));
    assertThat(statusLine(idle)).contains(" 200 ");
  }

  @Test
  void aTlsHandshakeThatStallsIsCutOff(@TempDir Path folder) throws IOException {
    try (AccessControl access =
        AccessControl.start(
            new SecuritySettings(null, null, null, new Authority().issueInto(folder)))) {
      serve(access);

      lookUntilClosed(send("\u0016\u0003\u0001\u0002\u0000\u0001"));
    }
  }

  @Test
  void stalledBodiesLeaveThreadsForProbes() throws IOException {
    serve(AccessControl.open());
    for (int i = 0; i < MAX_CONNECTIONS - 4; i++) {
      send(HALF_A_POST);
    }

    assertThat(statusLine(send(HEALTH))).contains(" 200 ");
    try (ControlClient member = new ControlClient(AccessControl.open())) {
      Address address = new Address("127.0.0.1", server.port());
      assertThat(member.post(address, "/internal/probe", Map.of(), Empty.class, 10_000).join())
          .isEqualTo(new Empty(1));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", HALF_A_POST})
  void aFullListenerClosesItsOldestConnectionsForANewOne(String start) throws IOException {
    serve(AccessControl.open());
    for (int i = 0; i < 2 * MAX_CONNECTIONS; i++) {
      send(start);
    }

    assertThat(statusLine(send(HEALTH))).contains(" 200 ");
    await()
        .until(
            () -> sockets.stream().filter(socket -> !isClosed(socket)).count() <= MAX_CONNECTIONS);
  }

  @Test
  void aCallerWithoutATokenIsRefusedBeforeItsBody() throws IOException {
    serve(AccessControl.start(new SecuritySettings(null, new Token("admin"), null, null)));

    assertThat(statusLine(send(HALF_A_POST))).contains(" 401 ");
    assertThat(statusLine(send(HALF_A_POST.replace("/nodes", "/internal/probe"))))
        .contains(" 401 ");
  }

  private void lookUntilClosed(Socket socket) {
    await()
        .pollInterval(Duration.ofMillis(5))
        .until(
            () -> {
              watch.look();
              return isClosed(socket);
            });
  }

  private static boolean isClosed(Socket socket) {
    try {
      socket.setSoTimeout(1);
      socket.getInputStream().readAllBytes();
      return true;
    } catch (IOException e) {
      return !(e instanceof SocketTimeoutException);
    }
  }

  private Socket send(String text) throws IOException {
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port());
    sockets.add(socket);
    socket.setSoTimeout(10_000);
    socket.getOutputStream().write(text.getBytes(UTF_8));
    return socket;
  }

  /** Reads on to the end of a health answer, so that the connection can be used again. */
  private static String statusLine(Socket socket) throws IOException {
    BufferedReader answer =
        new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
    String status = answer.readLine();
    if (status.contains(" 200 ")) {
      assertThat(answer.lines().anyMatch("ok"::equals)).isTrue();
    }
    return status;
  }
}
