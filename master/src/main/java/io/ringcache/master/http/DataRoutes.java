package io.ringcache.master.http;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Handler;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.common.http.HttpServer;
import io.ringcache.master.admission.Budget;
import io.ringcache.master.coordinator.Cache;
import io.ringcache.master.http.Exchange.Operation;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * The {@code /data} routes; docs/api.md describes them.
 *
 * <p>Javalin declares them all. The two hottest are also taken by a shortcut in front of it, which
 * saves the servlet layer and two hand-overs between threads. Both ways end in the same {@link
 * Exchange}, which reads and writes with Jetty's non-blocking calls.
 */
public final class DataRoutes {
  private final Budget budget;
  private final RequestMetrics metrics;
  private final KeyOperations single;
  private final BulkOperations bulk;

  public DataRoutes(Cache cache, int maxValueBytes, CollectorRegistry registry) {
    this(cache, maxValueBytes, registry, Budget.ofHeap());
  }

  public DataRoutes(Cache cache, int maxValueBytes, CollectorRegistry registry, Budget budget) {
    this.budget = budget;
    this.metrics = new RequestMetrics(registry, budget);
    this.single = new KeyOperations(cache, maxValueBytes, metrics);
    this.bulk = new BulkOperations(cache, maxValueBytes, metrics);
  }

  public void addTo(JavalinConfig config) {
    config.routes.post("/data", route(single::post));
    config.routes.post("/data/bulk", route(bulk::set));
    config.routes.post("/data/bulk/get", route(bulk::get));
    config.routes.post("/data/bulk/has", route(bulk::has));
    // A wildcard, not a parameter: Javalin would decode that as text, and a key is bytes.
    for (String path : List.of("/data", Target.KEY_PREFIX + "*")) {
      config.routes.get(path, route(single::get));
      config.routes.put(path, route(single::put));
      config.routes.delete(path, route(single::delete));
    }
    HttpServer.addShortcut(config, this::takeIfHot);
  }

  private boolean takeIfHot(Request request, Response response, Callback done) {
    String method = request.getMethod();
    String path = request.getHttpURI().getPath();
    if (method.equals("GET") && path.startsWith(Target.KEY_PREFIX)) {
      new Exchange(request, response, budget, metrics).run(single::get, done);
      return true;
    }
    if (method.equals("POST") && path.equals("/data")) {
      new Exchange(request, response, budget, metrics).run(single::post, done);
      return true;
    }
    return false;
  }

  private Handler route(Operation operation) {
    return context ->
        context.future(
            () -> run(operation, ServletContextRequest.getServletContextRequest(context.req())));
  }

  private CompletableFuture<Void> run(Operation operation, ServletContextRequest servlet) {
    Request request = servlet.getWrapped();
    Response response = servlet.getServletContextResponse().getWrapped();
    Callback.Completable written = new Callback.Completable();
    Executor pool = request.getContext();
    new Exchange(request, response, budget, metrics).run(operation, written);
    // Javalin ends a request with blocking calls, which must not run on an event loop.
    return written.handleAsync(
        (done, failure) -> {
          if (failure != null) {
            servlet.getServletChannel().abort(failure);
          }
          return null;
        },
        pool);
  }
}
