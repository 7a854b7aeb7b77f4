package io.ringcache.readthrough.fetch;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.rules.Validators;
import java.io.IOException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import okhttp3.HttpUrl;
import okhttp3.Response;
import org.eclipse.jetty.http.HttpDateTime;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/**
 * An origin's status and headers, made fit to show under the cache's own host name.
 *
 * @param tags its {@code Surrogate-Key}s, a character for each byte
 * @param length of the body, or negative if that is not told
 * @param requestedMillis when it was asked for
 */
public record ResponseHead(
    int status, HttpFields headers, Set<String> tags, long length, long requestedMillis) {
  /** Jetty sends 16 KiB, ours included. */
  private static final int MAX_HEADER_BYTES = 14 << 10;

  private static final Pattern NAME = Pattern.compile("[\\w!#$%&'*+.^`|~-]+");
  private static final Pattern SPACE = Pattern.compile("\\s+");
  private static final Pattern COOKIE_SCOPE =
      Pattern.compile("(?i);\\s*+(?:domain|path)\\s*+=[^;]*+");
  private static final Pattern CONTENT_RANGE =
      Pattern.compile("(?i)bytes (\\d{1,18})-(\\d{1,18})/(\\d{1,18})");

  /** A browser or a proxy would apply most of these to the whole host, not just this origin. */
  private static final Pattern WITHHELD =
      Pattern.compile(
          "surrogate-key|proxy-.*|x-accel-.*|x-content-type-options|x-ringcache-.*|alt-svc|nel|report-to"
              + "|clear-site-data|service-worker-allowed|strict-transport-security|refresh");

  static ResponseHead of(Response response, OriginUrl base, long requestedMillis, long nowMillis)
      throws IOException {
    HttpFields.Mutable all = HttpFields.build();
    for (int i = 0; i < response.headers().size(); i++) {
      String name = response.headers().name(i);
      if (NAME.matcher(name).matches()) {
        all.add(name, new String(response.headers().value(i).getBytes(UTF_8), ISO_8859_1));
      }
    }
    Predicate<HttpField> endToEnd = ForwardedHeaders.endToEndIn(all);
    HttpFields.Mutable shown = HttpFields.build();
    all.stream()
        .filter(
            field -> endToEnd.test(field) && !WITHHELD.matcher(field.getLowerCaseName()).matches())
        .forEach(
            field -> shown.add(field.getName(), confined(field, base, response.request().url())));
    if (Validators.date(shown, HttpHeader.DATE) < 0) {
      shown.put(
          HttpHeader.DATE,
          HttpDateTime.format(Instant.ofEpochMilli(nowMillis).atZone(ZoneOffset.UTC)));
    }
    if (shown.stream().mapToInt(field -> field.toString().length() + 2).sum() > MAX_HEADER_BYTES) {
      throw new IOException("its headers are over " + (MAX_HEADER_BYTES >> 10) + " KiB");
    }
    Set<String> tags =
        all.getValuesList("Surrogate-Key").stream()
            .flatMap(SPACE::splitAsStream)
            .filter(tag -> !tag.isEmpty())
            .collect(Collectors.toSet());
    return new ResponseHead(
        response.code(), shown.asImmutable(), tags, lengthOf(response), requestedMillis);
  }

  /** The length of the whole object if this is exactly one slice of it, and else negative. */
  public long wholeLengthIfSlice(long index) {
    Matcher range =
        CONTENT_RANGE.matcher(
            Objects.requireNonNullElse(headers.get(HttpHeader.CONTENT_RANGE), ""));
    if (status != 206 || !range.matches()) {
      return -1;
    }
    long from = index * BodyChunk.SLICE_BYTES;
    long whole = Long.parseLong(range.group(3));
    boolean isSlice =
        Long.parseLong(range.group(1)) == from
            && Long.parseLong(range.group(2)) + 1 == Math.min(whole, from + BodyChunk.SLICE_BYTES);
    return isSlice ? whole : -1;
  }

  /** The head that the whole object has, given that of a slice. */
  public ResponseHead asWhole(long wholeLength) {
    HttpFields whole = HttpFields.build(headers).remove(HttpHeader.CONTENT_RANGE).asImmutable();
    return new ResponseHead(200, whole, tags, wholeLength, requestedMillis);
  }

  public ResponseHead withLength(long knownLength) {
    return new ResponseHead(status, headers, tags, knownLength, requestedMillis);
  }

  private static long lengthOf(Response response) {
    if (!response.request().method().equals("HEAD")) {
      return response.body().contentLength();
    }
    String told = Objects.requireNonNullElse(response.header("Content-Length"), "");
    return told.matches("\\d{1,18}") ? Long.parseLong(told) : -1;
  }

  private static String confined(HttpField field, OriginUrl base, HttpUrl asked) {
    String value = field.getValue();
    if (field.getHeader() == HttpHeader.SET_COOKIE) {
      return COOKIE_SCOPE.matcher(value).replaceAll("") + "; Path=" + OriginUrl.ROUTE + base.name();
    } else if (field.getHeader() == HttpHeader.LOCATION
        || field.getHeader() == HttpHeader.CONTENT_LOCATION) {
      HttpUrl target = asked.resolve(new String(value.getBytes(ISO_8859_1), UTF_8));
      return target == null ? value : base.publicFormOf(target);
    }
    return value;
  }
}
