package io.ringcache.cli.operator;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.ringcache.cli.harness.Shell;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;

/** Gives each path the answers that a test lines up, and repeats the last. */
final class FakeMaster implements AutoCloseable {
  private record Reply(int status, String body) {}

  final List<String> requests = new CopyOnWriteArrayList<>();

  private final Map<String, Queue<Reply>> replies = new ConcurrentHashMap<>();
  private final HttpServer server;

  FakeMaster() {
    try {
      server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    server.createContext("/", this::answer);
    server.start();
  }

  /** The JSON is written with single quotes, for ease of reading. */
  FakeMaster says(String path, String json) {
    return add(path, new Reply(200, json.replace('\'', '"')));
  }

  FakeMaster fails(String path, int status, String message) {
    return add(path, new Reply(status, "{\"error\":\"" + message + "\"}"));
  }

  String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  Shell shell() {
    return new Shell(Map.of("RINGCACHE_URL", url()));
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private FakeMaster add(String path, Reply reply) {
    replies.computeIfAbsent(path, unused -> new ConcurrentLinkedQueue<>()).add(reply);
    return this;
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
      requests.add((exchange.getRequestMethod() + " " + path + " " + body).strip());
      Queue<Reply> lined = replies.get(path);
      Reply reply = lined.size() > 1 ? lined.remove() : lined.element();
      byte[] bytes = reply.body().getBytes(UTF_8);
      exchange.sendResponseHeaders(reply.status(), bytes.length);
      exchange.getResponseBody().write(bytes);
    }
  }
}
