package io.ringcache.cli.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Takes a master's place behind nginx, fails in a chosen way, and notes what it was sent. */
final class ScriptedMaster implements AutoCloseable {
  enum Conduct {
    ANSWERS,
    /** Takes the request and closes the connection. */
    DIES,
    /** Takes the request and never answers. */
    HANGS,
    /** 503 with Retry-After: nothing was applied. */
    REFUSES,
    /** 503 without Retry-After: a conditional write may have been applied. */
    IS_UNSURE
  }

  private final String name;
  private final HttpServer server;
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final Set<InetSocketAddress> connections = ConcurrentHashMap.newKeySet();
  private volatile Conduct conduct = Conduct.ANSWERS;

  /** Its answers consist of its name. */
  ScriptedMaster(String name, int port) throws IOException {
    this.name = name;
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), port), 0);
    server.createContext("/", this::handle);
    server.start();
  }

  String address() {
    return "127.0.0.1:" + server.getAddress().getPort();
  }

  void set(Conduct conduct) {
    this.conduct = conduct;
  }

  /** Each as its method, its path as it was sent, and its body. */
  List<String> requests() {
    return requests;
  }

  int connections() {
    return connections.size();
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void handle(HttpExchange exchange) throws IOException {
    String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
    requests.add(exchange.getRequestMethod() + " " + exchange.getRequestURI() + " " + body);
    connections.add(exchange.getRemoteAddress());
    switch (conduct) {
      case ANSWERS -> answer(exchange, 200);
      case DIES -> exchange.close();
      case HANGS -> {}
      case REFUSES -> {
        exchange.getResponseHeaders().add("Retry-After", "1");
        answer(exchange, 503);
      }
      case IS_UNSURE -> answer(exchange, 503);
    }
  }

  private void answer(HttpExchange exchange, int status) throws IOException {
    byte[] body = name.getBytes(UTF_8);
    exchange.sendResponseHeaders(status, body.length);
    exchange.getResponseBody().write(body);
    exchange.close();
  }
}
