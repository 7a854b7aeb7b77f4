package io.ringcache.common.http;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.RouteAccess;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * What every request passes before it reaches a route. It never blocks, so Jetty calls it on the
 * thread that watches the sockets; only requests for Javalin are handed to a pooled thread.
 */
final class RootHandler extends Handler.Wrapper {
  private static final HttpField NO_SNIFF =
      new PreEncodedHttpField("X-Content-Type-Options", "nosniff");

  /** All bulkheads together must leave Jetty's pool the threads that watch the sockets. */
  private static final int THREADS_PER_BULKHEAD = 4;

  private final List<Request.Handler> shortcuts = new ArrayList<>();
  private final Map<RouteAccess, Bulkhead> bulkheads = new EnumMap<>(RouteAccess.class);
  private final AccessControl access;
  private final SignatureCheck signatures;

  RootHandler(AccessControl access, SignatureCheck signatures) {
    this.access = access;
    this.signatures = signatures;
    for (RouteAccess route : RouteAccess.values()) {
      bulkheads.put(route, new Bulkhead(THREADS_PER_BULKHEAD));
    }
  }

  /** Only before the server starts. */
  void addShortcut(Request.Handler shortcut) {
    shortcuts.add(shortcut);
  }

  @Override
  public InvocationType getInvocationType() {
    return InvocationType.NON_BLOCKING;
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) throws Exception {
    if (HttpThreads.isBorrowed()) {
      request.getContext().execute(() -> handleOrFail(this, request, response, callback));
      return true;
    }
    response.getHeaders().add(NO_SNIFF);
    RouteAccess route =
        RouteAccess.to(Objects.requireNonNullElse(request.getHttpURI().getPath(), ""));
    HttpError refusal = refusal(route, request, response);
    if (refusal != null) {
      ErrorAnswers.send(refusal, response, callback);
      return true;
    }
    for (Request.Handler shortcut : shortcuts) {
      if (shortcut.handle(request, response, callback)) {
        return true;
      }
    }
    requireNonNull(bulkheads.get(route))
        .execute(
            request.getContext(), () -> handleOrFail(super::handle, request, response, callback));
    return true;
  }

  /** For a pooled thread, where Jetty does not see what a handler throws or leaves unanswered. */
  private static void handleOrFail(
      Request.Handler handler, Request request, Response response, Callback callback) {
    try {
      if (!handler.handle(request, response, callback)) {
        Response.writeError(request, response, callback, 404);
      }
    } catch (Throwable failure) {
      callback.failed(failure);
    }
  }

  private @Nullable HttpError refusal(RouteAccess route, Request request, Response response) {
    if (CrossSiteCheck.isForeignChange(request)) {
      return new HttpError(403, "a page of another site may not change anything here");
    }
    return switch (route) {
      case HEALTH, PUBLIC -> null;
      case DATA ->
          access.requiresDataToken()
              ? BearerCheck.refusal(request, response, "API_TOKEN", access::admitsToData)
              : null;
      case ADMIN ->
          access.requiresAdminToken()
              ? BearerCheck.refusal(request, response, "ADMIN_TOKEN", access::admitsToAdmin)
              : null;
      case MEMBER -> signatures.refusal(request, response);
    };
  }
}
