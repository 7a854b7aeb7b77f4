package io.ringcache.common.http;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.security.CallSignature;
import io.ringcache.common.security.RejectionLog;
import io.ringcache.common.security.RouteAccess;
import io.ringcache.common.security.Tickets;
import io.ringcache.common.time.Clock;
import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.jspecify.annotations.Nullable;

/** Lets only members call the internal routes, and signs what those answer. */
final class SignatureCheck {
  private static final String ACCEPTED = SignatureCheck.class.getName();

  private final AccessControl access;
  private final Tickets tickets = new Tickets(Clock.system());

  SignatureCheck(AccessControl access) {
    this.access = access;
  }

  void addTo(JavalinConfig config) {
    config.routes.before(RouteAccess.MEMBER_PREFIX + "*", SignatureCheck::checkBody);
    config.routes.after(RouteAccess.MEMBER_PREFIX + "*", this::signAnswer);
  }

  /** Checks the headers without blocking. Returns null if the request may pass. */
  @Nullable HttpError refusal(Request request, Response response) {
    response.getHeaders().put(CallSignature.TICKET_HEADER, tickets.issue());
    CallSignature signature =
        Optional.ofNullable(request.getHeaders().get(CallSignature.HEADER))
            .flatMap(CallSignature::parse)
            .orElse(null);
    if (signature != null) {
      if (!signature.fitsCall(
          access.clusterKey(), request.getMethod(), request.getHttpURI().getPathQuery())) {
        RejectionLog rejections = access.rejections();
        rejections.wrongToken(
            RejectionLog.hostOf(request.getConnectionMetaData().getRemoteSocketAddress()));
      } else if (tickets.redeem(signature.ticket(), signature.nonce())) {
        request.setAttribute(ACCEPTED, signature);
        return null;
      }
    }
    response.getHeaders().put(HttpHeader.WWW_AUTHENTICATE, CallSignature.HEADER);
    return new HttpError(401, "only masters and nodes may call this, with a fresh signature");
  }

  private static void checkBody(Context context) {
    CallSignature signature = context.attribute(ACCEPTED);
    if (signature == null || !signature.fitsBody(Json.smallBody(context))) {
      context.header(HttpHeader.WWW_AUTHENTICATE.asString(), CallSignature.HEADER);
      throw new HttpError(401, "the body is not the one that was signed");
    }
  }

  private void signAnswer(Context context) throws IOException {
    CallSignature signature = context.attribute(ACCEPTED);
    InputStream result = context.resultInputStream();
    if (signature != null && result != null) {
      byte[] body = result.readAllBytes();
      context.result(body);
      context.header(
          CallSignature.HEADER,
          signature.signAnswer(access.clusterKey(), context.statusCode(), body));
    }
  }
}
