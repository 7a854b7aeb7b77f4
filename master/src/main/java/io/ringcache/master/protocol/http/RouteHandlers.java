package io.ringcache.master.protocol.http;

import io.javalin.http.Handler;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.master.protocol.http.HttpExchange.Endpoint;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Makes Javalin routes of operations, each call in an {@link HttpExchange} of its own. */
record RouteHandlers(MemoryBudget budget, RequestMetrics metrics) {
  Handler route(Endpoint operation) {
    return context ->
        context.future(
            () -> run(operation, ServletContextRequest.getServletContextRequest(context.req())));
  }

  /** For a request that has not passed through Javalin. */
  void run(Endpoint operation, Request request, Response response, Callback done) {
    new HttpExchange(request, response, budget, metrics).run(operation, done);
  }

  private CompletableFuture<Void> run(Endpoint operation, ServletContextRequest servlet) {
    Request request = servlet.getWrapped();
    Response response = servlet.getServletContextResponse().getWrapped();
    Callback.Completable written = new Callback.Completable();
    Executor pool = request.getContext();
    run(operation, request, response, written);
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
