package io.ringcache.master.protocol.http;

import io.javalin.config.JavalinConfig;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.Cache;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.common.http.HttpServer;
import java.util.List;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * The {@code /data} routes; docs/api.md describes them.
 *
 * <p>Javalin declares them all. The two hottest are also taken by a shortcut in front of it, which
 * saves the servlet layer and two hand-overs between threads. Both ways end in the same {@link
 * HttpExchange}, which reads and writes with Jetty's non-blocking calls.
 */
public final class DataRoutes {
  private final RouteHandlers exchanges;
  private final KeyOperations single;
  private final BulkOperations bulk;

  public DataRoutes(
      Cache cache, int maxValueBytes, CollectorRegistry registry, MemoryBudget budget) {
    RequestMetrics metrics = new RequestMetrics(registry, budget);
    this.exchanges = new RouteHandlers(budget, metrics);
    this.single = new KeyOperations(cache, maxValueBytes, metrics);
    this.bulk = new BulkOperations(cache, maxValueBytes, metrics);
  }

  public void addTo(JavalinConfig config) {
    config.routes.post("/data", exchanges.route(single::post));
    config.routes.post("/data/bulk", exchanges.route(bulk::set));
    config.routes.post("/data/bulk/get", exchanges.route(bulk::get));
    config.routes.post("/data/bulk/has", exchanges.route(bulk::has));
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
    if (method.equals("POST") && path.equals("/data")) {
      exchanges.run(single::post, request, response, done);
      return true;
    }
    return false;
  }
}
