package io.ringcache.master.http;

import io.javalin.http.Handler;
import io.ringcache.master.admission.Budget;
import io.ringcache.master.http.Exchange.Operation;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Makes Javalin routes of operations, each call in an {@link Exchange} of its own. */
record Exchanges(Budget budget, RequestMetrics metrics) {
  Handler route(Operation operation) {
    return context ->
        context.future(
            () -> run(operation, ServletContextRequest.getServletContextRequest(context.req())));
  }

  /** For a request that has not passed through Javalin. */
  void run(Operation operation, Request request, Response response, Callback done) {
    new Exchange(request, response, budget, metrics).run(operation, done);
  }

  private CompletableFuture<Void> run(Operation operation, ServletContextRequest servlet) {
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
