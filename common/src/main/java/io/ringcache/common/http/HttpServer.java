package io.ringcache.common.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.Javalin;
import io.javalin.compression.CompressionStrategy;
import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.router.Endpoint;
import io.javalin.router.InternalRouter;
import io.javalin.router.ParsedEndpoint;
import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.exporter.common.TextFormat;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.thread.Priority;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.channels.ServerSocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.handler.GracefulHandler;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The HTTP listener of a master or a node: its routes, {@code /metrics}, and errors as JSON. */
public final class HttpServer implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(HttpServer.class);

  private static final int CORES_PER_SELECTOR = 2;
  private static final int MAX_SELECTORS = 8;
  private static final int MAX_HEADER_BYTES = 16 << 10;
  private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(30);
  private static final Duration DRAIN_TIMEOUT = Duration.ofSeconds(5);

  /** A path carries a key and never names a file, so no spelling of one is ambiguous here. */
  private static final UriCompliance ANY_PATH =
      UriCompliance.UNSAFE.without("ANY_PATH", UriCompliance.Violation.FRAGMENT);

  private final AccessControl access;
  private final GracefulHandler inFlight;
  private final ConnectionMonitor connections;
  private final Javalin javalin;
  private final int port;

  HttpServer(
      HttpThreads threads,
      ServerSocketChannel socket,
      AccessControl access,
      ConnectionMonitor connections,
      Consumer<JavalinConfig> routes) {
    this.access = access;
    this.connections = connections;
    SignatureCheck signatures = new SignatureCheck(access);
    inFlight = new GracefulHandler(new RootHandler(access, signatures));
    port = socket.socket().getLocalPort();
    javalin =
        Javalin.create(
            config -> {
              configure(config, threads, socket);
              signatures.addTo(config);
              CompressedAnswers.addTo(config);
              routes.accept(config);
              addHeadRoutes(config.unsafe.internalRouter);
            });
    javalin.start();
  }

  /**
   * Starts to listen.
   *
   * @param name names the threads
   * @param port 0 takes any free port
   * @throws StartupException if the address cannot be had
   */
  public static HttpServer start(
      String name,
      String bind,
      int port,
      AccessControl access,
      CollectorRegistry metrics,
      Consumer<JavalinConfig> routes) {
    return start(name, Priority.NORMAL, bind, port, access, metrics, routes);
  }

  /** The same, with threads of another priority. */
  public static HttpServer start(
      String name,
      Priority priority,
      String bind,
      int port,
      AccessControl access,
      CollectorRegistry metrics,
      Consumer<JavalinConfig> routes) {
    Consumer<JavalinConfig> metricsRoute =
        config -> config.routes.get("/metrics", context -> scrape(metrics, context));
    ConnectionMonitor connections = new ConnectionMonitor(ConnectionMonitor.affordable());
    HttpServer server =
        new HttpServer(
            new HttpThreads(name + "-http", priority),
            ListeningSocket.open(bind, port),
            access,
            connections,
            metricsRoute.andThen(routes));
    connections.keepLooking(server.javalin.jettyServer().server().getScheduler());
    return server;
  }

  /**
   * Offers every request to a handler before Javalin sees it. The handler runs on the thread that
   * watches the sockets, so it must never block; it returns false for what it leaves to Javalin.
   */
  public static void addShortcut(JavalinConfig config, Request.Handler shortcut) {
    config.jetty.modifyServer(
        server -> server.getDescendant(RootHandler.class).addShortcut(shortcut));
  }

  public int port() {
    return port;
  }

  /** Every route, as in {@code GET /health}. */
  public List<String> routes() {
    return javalin.unsafe.internalRouter.allHttpHandlers().stream()
        .map(route -> route.endpoint)
        .filter(endpoint -> endpoint.method.isHttpMethod())
        .map(endpoint -> endpoint.method.name() + " " + endpoint.path)
        .toList();
  }

  /** Turns new requests away, gives those in flight a few seconds to finish, and stops. */
  @Override
  public void close() {
    try {
      inFlight.shutdown().get(DRAIN_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException e) {
      log.warn("Cutting off {} unfinished requests", inFlight.getCurrentRequestCount());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      javalin.stop();
    }
  }

  private void configure(JavalinConfig config, HttpThreads threads, ServerSocketChannel socket) {
    config.startup.showJavalinBanner = false;
    config.startup.showOldJavalinVersionWarning = false;
    config.startup.startupWatcherEnabled = false;
    config.http.compressionStrategy = CompressionStrategy.NONE;
    config.http.prefer405over404 = false;

    config.jetty.threadPool = threads;
    config.jetty.modifyServer(server -> server.setHandler(inFlight));
    config.jetty.addConnector((server, http) -> connector(server, http, socket));
    ErrorAnswers.addTo(config);
  }

  private ServerConnector connector(
      Server server, HttpConfiguration http, ServerSocketChannel socket) {
    http.setSendServerVersion(false);
    http.setUriCompliance(ANY_PATH);
    http.setRequestHeaderSize(MAX_HEADER_BYTES);
    int cores = Runtime.getRuntime().availableProcessors();
    int selectors = Math.max(1, Math.min(MAX_SELECTORS, cores / CORES_PER_SELECTOR));
    if (access.requiresAdminToken()) {
      // Jetty would match a token against earlier ones: ignoring case, and not in constant time.
      http.setHeaderCacheSize(0);
    }
    List<ConnectionFactory> layers = new ArrayList<>();
    access.tls().ifPresent(tls -> layers.add(HttpsLayer.of(tls, access.rejections())));
    layers.add(new HttpConnectionFactory(http));
    ServerConnector connector =
        new ServerConnector(server, 1, selectors, layers.toArray(ConnectionFactory[]::new));
    connector.addBean(connections);
    connector.setIdleTimeout(IDLE_TIMEOUT.toMillis());
    try {
      connector.open(socket);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return connector;
  }

  /** Javalin alone would answer HEAD with an empty 200, whatever GET says. */
  private static void addHeadRoutes(InternalRouter router) {
    for (ParsedEndpoint route : List.copyOf(router.allHttpHandlers())) {
      Endpoint endpoint = route.endpoint;
      if (endpoint.method.equals(HandlerType.GET)) {
        router.addHttpEndpoint(new Endpoint(HandlerType.HEAD, endpoint.path, endpoint.handler));
      }
    }
  }

  private static void scrape(CollectorRegistry metrics, Context context) throws IOException {
    StringWriter text = new StringWriter();
    TextFormat.write004(text, metrics.metricFamilySamples());
    context.contentType(TextFormat.CONTENT_TYPE_004).result(text.toString().getBytes(UTF_8));
  }
}
