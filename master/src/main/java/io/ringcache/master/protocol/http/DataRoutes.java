package io.ringcache.master.protocol.http;

import io.javalin.config.JavalinConfig;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.Cache;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.http.HttpServer;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * The {@code /data} routes; docs/api.md describes them.
 *
 * <p>Javalin declares them all. GET and POST are also taken by a shortcut in front of it, which
 * saves the servlet layer and two hand-overs between threads. Both ways end in the same {@link
 * HttpExchange}, which reads and writes with Jetty's non-blocking calls.
 */
public final class DataRoutes {
  private final RouteHandlers exchanges;
  private final KeyOperations single;
  private final Map<String, HttpExchange.Endpoint> posts;

  public DataRoutes(
      Cache cache, int maxValueBytes, CollectorRegistry registry, MemoryBudget budget) {
    RequestMetrics metrics = new RequestMetrics(registry, budget);
    this.exchanges = new RouteHandlers(budget, metrics);
    this.single = new KeyOperations(cache, maxValueBytes, metrics);
    BulkOperations bulk = new BulkOperations(cache, maxValueBytes, metrics);
    this.posts =
        new TreeMap<>(
            Map.of(
                "/data",
                single::post,
                "/data/bulk",
                bulk::set,
                "/data/bulk/get",
                bulk::get,
                "/data/bulk/has",
                bulk::has));
  }

  public void addTo(JavalinConfig config) {
    posts.forEach((path, endpoint) -> config.routes.post(path, exchanges.route(endpoint)));
    // A wildcard, not a parameter: Javalin would decode that as text, and a key is bytes.
    for (String path : List.of("/data", RequestTarget.KEY_PREFIX + "*")) {
      config.routes.get(path, exchanges.route(single::get));
      config.routes.put(path, exchanges.route(single::put));
      config.routes.delete(path, exchanges.route(single::delete));
    }
    HttpServer.addShortcut(config, this::takeIfHot);
  }

  private boolean takeIfHot(Request request, Response response, Callback done) {
    String method = request.getMethod();
    String path = request.getHttpURI().getPath();
    if (method.equals("GET")
        && (path.startsWith(RequestTarget.KEY_PREFIX) || path.equals("/data"))) {
      exchanges.run(single::get, request, response, done);
      return true;
    }
    HttpExchange.Endpoint endpoint = method.equals("POST") ? posts.get(path) : null;
    if (endpoint != null) {
      exchanges.run(endpoint, request, response, done);
    }
    return endpoint != null;
  }
}
