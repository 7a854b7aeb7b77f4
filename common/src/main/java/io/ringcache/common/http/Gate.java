package io.ringcache.common.http;

import java.util.ArrayList;
import java.util.List;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/**
 * What every request passes before it reaches a route. It never blocks, so Jetty calls it on the
 * thread that watches the sockets; only requests for Javalin are handed to a pooled thread.
 */
final class Gate extends Handler.Wrapper {
  private static final HttpField NO_SNIFF =
      new PreEncodedHttpField("X-Content-Type-Options", "nosniff");

  private final List<Request.Handler> shortcuts = new ArrayList<>();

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
    response.getHeaders().add(NO_SNIFF);
    if (CrossSite.isForeignChange(request)) {
      HttpError refusal = new HttpError(403, "a page of another site may not change anything here");
      ErrorAnswers.send(refusal, response, callback);
      return true;
    }
    for (Request.Handler shortcut : shortcuts) {
      if (shortcut.handle(request, response, callback)) {
        return true;
      }
    }
    request.getContext().execute(() -> passToJavalin(request, response, callback));
    return true;
  }

  private void passToJavalin(Request request, Response response, Callback callback) {
    try {
      if (!super.handle(request, response, callback)) {
        Response.writeError(request, response, callback, 404);
      }
    } catch (Throwable failure) {
      callback.failed(failure);
    }
  }
}
