package io.ringcache.common.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.function.Predicate;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.jspecify.annotations.Nullable;

/** Checks {@code Authorization: Bearer}. */
final class BearerCheck {
  private static final String SCHEME = "Bearer ";
  private static final String CHALLENGE = "Bearer realm=\"ringcache\"";

  private BearerCheck() {}

  /** Returns null if the request may pass. */
  static @Nullable HttpError refusal(
      Request request, Response response, String setting, Predicate<byte[]> admits) {
    String header = request.getHeaders().get(HttpHeader.AUTHORIZATION);
    if (header == null || !header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      response.getHeaders().put(HttpHeader.WWW_AUTHENTICATE, CHALLENGE);
      return new HttpError(401, "this needs the header Authorization: Bearer <" + setting + ">");
    }
    // Jetty gives each byte of a header as one character.
    if (admits.test(header.substring(SCHEME.length()).trim().getBytes(ISO_8859_1))) {
      return null;
    }
    response.getHeaders().put(HttpHeader.WWW_AUTHENTICATE, CHALLENGE + ", error=\"invalid_token\"");
    return new HttpError(401, "the token is not " + setting);
  }
}
