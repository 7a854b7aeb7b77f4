package io.ringcache.readthrough.fetch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.security.Token;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import okhttp3.Headers;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/** Which of a caller's headers go on to an origin. */
public final class ForwardedHeaders {
  /** They are about one connection, in either direction. */
  private static final Set<String> HOP_BY_HOP =
      Set.of(
          "connection",
          "keep-alive",
          "te",
          "trailer",
          "transfer-encoding",
          "upgrade",
          "content-length");

  /** With most of these, some server would answer for another host, path or method. */
  private static final Pattern WITHHELD =
      Pattern.compile(
          "host|expect|forwarded|http2-settings|proxy|proxy-.*|x-forwarded-.*|x-original-.*|x-rewrite-.*"
              + "|x-host|x-real-ip|x-http-.*|x-method-override|x-envoy-.*|x-middleware-.*");

  private final SecuritySettings security;

  public ForwardedHeaders(SecuritySettings security) {
    this.security = security;
  }

  /** The result is a copy, which outlives the request. */
  public HttpFields.Mutable of(HttpFields request) {
    Predicate<HttpField> endToEnd = endToEndIn(request);
    HttpFields.Mutable passed = HttpFields.build();
    for (HttpField field : request) {
      // CGI and its heirs read an underscore as a hyphen.
      String name = field.getLowerCaseName().replace('_', '-');
      if (endToEnd.test(field) && !WITHHELD.matcher(name).matches() && !isOurToken(field)) {
        passed.add(field);
      }
    }
    return passed;
  }

  static Predicate<HttpField> endToEndIn(HttpFields headers) {
    List<HttpField> connection = headers.getFields(HttpHeader.CONNECTION);
    return field ->
        !HOP_BY_HOP.contains(field.getLowerCaseName())
            && connection.stream().noneMatch(listing -> listing.contains(field.getName()));
  }

  static Headers toOkHttp(HttpFields fields) {
    Headers.Builder headers = new Headers.Builder();
    for (HttpField field : fields) {
      // Jetty has a character for each byte; OkHttp writes UTF-8.
      headers.addUnsafeNonAscii(
          field.getName(), new String(field.getValue().getBytes(ISO_8859_1), UTF_8));
    }
    if (!fields.contains(HttpHeader.ACCEPT_ENCODING)) {
      // Otherwise OkHttp would ask for gzip and undo it, and offsets would not be the origin's.
      headers.add("Accept-Encoding", "identity");
    }
    return headers.add("Via", "1.1 ringcache").build();
  }

  private boolean isOurToken(HttpField field) {
    if (field.getHeader() != HttpHeader.AUTHORIZATION) {
      return false;
    }
    String value = new String(field.getValue().getBytes(ISO_8859_1), UTF_8);
    Token bare = new Token(value);
    Token afterScheme = new Token(value.substring(value.indexOf(' ') + 1).trim());
    // With API_TOKEN set, the header is how the caller got in.
    return security.apiToken() != null
        || Stream.of(security.adminToken(), security.clusterToken())
            .anyMatch(ours -> bare.equals(ours) || afterScheme.equals(ours));
  }
}
