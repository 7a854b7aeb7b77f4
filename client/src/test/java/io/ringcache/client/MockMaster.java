package io.ringcache.client;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.net.ssl.SSLSocketFactory;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import mockwebserver3.SocketEffect;
import org.jspecify.annotations.Nullable;

/** A server on loopback that gives the answers that a test lines up. */
final class MockMaster implements AutoCloseable {
  private final MockWebServer server = new MockWebServer();

  private final String scheme;

  MockMaster() {
    this(null);
  }

  MockMaster(@Nullable SSLSocketFactory tls) {
    scheme = tls == null ? "http" : "https";
    if (tls != null) {
      server.useHttps(tls);
    }
    try {
      server.start(InetAddress.getLoopbackAddress(), 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static MockResponse.Builder done() {
    return new MockResponse.Builder().body("{\"ok\":true}");
  }

  static MockResponse.Builder hit(String value) {
    return new MockResponse.Builder().addHeader("ETag", "\"7\"").body(value);
  }

  static MockResponse.Builder error(int status, String message) {
    return new MockResponse.Builder().code(status).body("{\"error\":\"" + message + "\"}");
  }

  static MockResponse.Builder hangUp() {
    return new MockResponse.Builder().onResponseStart(SocketEffect.ShutdownConnection.INSTANCE);
  }

  static MockResponse.Builder silence() {
    return new MockResponse.Builder().onResponseStart(SocketEffect.Stall.INSTANCE);
  }

  void answers(MockResponse.Builder... answers) {
    Stream.of(answers).map(MockResponse.Builder::build).forEach(server::enqueue);
  }

  String url() {
    return scheme + "://127.0.0.1:" + server.getPort();
  }

  int requests() {
    return server.getRequestCount();
  }

  RecordedRequest nextRequest() throws InterruptedException {
    return requireNonNull(server.takeRequest(1, TimeUnit.MINUTES), "no request came");
  }

  @Override
  public void close() {
    server.close();
  }
}
