package io.ringcache.common.http;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.common.security.Access;
import io.ringcache.common.security.Complaints;
import io.ringcache.common.security.Guard;
import io.ringcache.common.security.Seal;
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
final class SealCheck {
  private static final String ACCEPTED = SealCheck.class.getName();

  private final Guard guard;
  private final Tickets tickets = new Tickets(Clock.system());

  SealCheck(Guard guard) {
    this.guard = guard;
  }

  void addTo(JavalinConfig config) {
    config.routes.before(Access.MEMBER_PREFIX + "*", SealCheck::checkBody);
    config.routes.after(Access.MEMBER_PREFIX + "*", this::signAnswer);
  }

  /** Checks the headers without blocking. Returns null if the request may pass. */
  @Nullable HttpError refusal(Request request, Response response) {
    response.getHeaders().put(Seal.TICKET_HEADER, tickets.issue());
    Seal seal =
        Optional.ofNullable(request.getHeaders().get(Seal.HEADER))
            .flatMap(Seal::parse)
            .orElse(null);
    if (seal != null) {
      if (!seal.fitsCall(
          guard.clusterKey(), request.getMethod(), request.getHttpURI().getPathQuery())) {
        Complaints complaints = guard.complaints();
        complaints.wrongToken(
            Complaints.hostOf(request.getConnectionMetaData().getRemoteSocketAddress()));
      } else if (tickets.redeem(seal.ticket(), seal.nonce())) {
        request.setAttribute(ACCEPTED, seal);
        return null;
      }
    }
    response.getHeaders().put(HttpHeader.WWW_AUTHENTICATE, Seal.HEADER);
    return new HttpError(401, "only masters and nodes may call this, with a fresh signature");
  }

  private static void checkBody(Context context) {
    Seal seal = context.attribute(ACCEPTED);
    if (seal == null || !seal.fitsBody(Json.smallBody(context))) {
      context.header(HttpHeader.WWW_AUTHENTICATE.asString(), Seal.HEADER);
      throw new HttpError(401, "the body is not the one that was signed");
    }
  }

  private void signAnswer(Context context) throws IOException {
    Seal seal = context.attribute(ACCEPTED);
    InputStream result = context.resultInputStream();
    if (seal != null && result != null) {
      byte[] body = result.readAllBytes();
      context.result(body);
      context.header(Seal.HEADER, seal.signAnswer(guard.clusterKey(), context.statusCode(), body));
    }
  }
}
