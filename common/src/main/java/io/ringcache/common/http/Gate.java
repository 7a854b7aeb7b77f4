package io.ringcache.common.http;

import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** What every request passes before it reaches a route. */
final class Gate extends Handler.Wrapper {
  @Override
  public boolean handle(Request request, Response response, Callback callback) throws Exception {
    response.getHeaders().put("X-Content-Type-Options", "nosniff");
    if (CrossSite.isForeignChange(request)) {
      HttpError refusal = new HttpError(403, "a page of another site may not change anything here");
      ErrorAnswers.send(refusal, response, callback);
      return true;
    }
    return super.handle(request, response, callback);
  }
}
