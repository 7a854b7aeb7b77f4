package io.ringcache.common.http;

import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.ringcache.common.compression.Codec;
import io.ringcache.common.security.RouteAccess;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.eclipse.jetty.http.HttpHeader;

/** Honours {@code Accept-Encoding} on the routes that answer through Javalin. */
public final class CompressedAnswers {
  /** Members sign the bytes of their answers, and an origin's answer has its own headers. */
  private static final List<String> LEFT_ALONE = List.of(RouteAccess.MEMBER_PREFIX, "/origin/");

  private static final String ACCEPT_ENCODING = HttpHeader.ACCEPT_ENCODING.asString();
  private static final String CONTENT_ENCODING = HttpHeader.CONTENT_ENCODING.asString();
  private static final String ETAG = HttpHeader.ETAG.asString();

  private CompressedAnswers() {}

  /** The stream for a route that writes its answer bit by bit. The route must close it. */
  public static OutputStream stream(Context context) throws IOException {
    Codec codec = acceptedBy(context).codec();
    markVarying(context);
    if (codec == null) {
      return context.res().getOutputStream();
    }
    context.header(CONTENT_ENCODING, codec.token());
    return codec.compressing(context.res().getOutputStream());
  }

  /** Covers every route that gives its answer as bytes or a string. */
  static void addTo(JavalinConfig config) {
    config.routes.after(CompressedAnswers::compressResult);
  }

  private static void compressResult(Context context) {
    if (ErrorAnswers.hasEnded(context)
        || !(context.resultInputStream() instanceof ByteArrayInputStream result)
        || context.statusCode() != 200
        || context.res().containsHeader(CONTENT_ENCODING)
        || LEFT_ALONE.stream().anyMatch(context.path()::startsWith)) {
      return;
    }
    if (result.available() < Codec.MIN_BYTES && !acceptedBy(context).refusesPlain()) {
      return;
    }
    markVarying(context);
    AcceptEncoding accepted = acceptedBy(context);
    byte[] plain = result.readAllBytes();
    ByteBuffer coded = accepted.encode(ByteBuffer.wrap(plain));
    if (coded == null) {
      context.result(plain);
      return;
    }
    context.header(CONTENT_ENCODING, accepted.token());
    context.result(Arrays.copyOf(coded.array(), coded.limit()));
    String etag = context.res().getHeader(ETAG);
    if (etag != null) {
      context.header(ETAG, AcceptEncoding.weakened(etag));
    }
  }

  private static AcceptEncoding acceptedBy(Context context) {
    List<String> lines = Collections.list(context.req().getHeaders(ACCEPT_ENCODING));
    return AcceptEncoding.of(lines.isEmpty() ? null : String.join(",", lines));
  }

  private static void markVarying(Context context) {
    context.res().addHeader(HttpHeader.VARY.asString(), ACCEPT_ENCODING);
  }
}
