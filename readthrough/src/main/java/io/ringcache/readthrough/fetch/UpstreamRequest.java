package io.ringcache.readthrough.fetch;

import io.ringcache.common.http.HttpError;
import io.ringcache.readthrough.body.BodyChunk;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import okhttp3.HttpUrl;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;

/**
 * What a caller wants of an origin, and the forms in which that is passed on.
 *
 * @param headers those of the caller's that the origin may see
 */
public record UpstreamRequest(
    OriginClient origin, boolean headOnly, HttpUrl url, HttpFields headers) {
  private static final Set<HttpHeader> RANGE_AND_CONDITIONS =
      Set.of(
          HttpHeader.RANGE,
          HttpHeader.IF_RANGE,
          HttpHeader.IF_NONE_MATCH,
          HttpHeader.IF_MODIFIED_SINCE);

  /** Just as the caller asked. */
  public CompletableFuture<UpstreamResponse> relay() {
    return origin.fetch(headOnly ? "HEAD" : "GET", url, headers, head -> false);
  }

  /** The whole object, without the caller's own range and conditions. */
  public CompletableFuture<UpstreamResponse> fetch(
      HttpFields conditions, Predicate<ResponseHead> inSlices) {
    HttpFields.Mutable sent = HttpFields.build(headers);
    RANGE_AND_CONDITIONS.forEach(sent::remove);
    return origin.fetch("GET", url, sent.add(conditions), inSlices);
  }

  /** The error for a 5xx whose body cannot be passed on: it was another caller's, or a slice's. */
  public HttpError failureOf(ResponseHead head) {
    return new HttpError(head.status(), "origin " + origin.name() + " answered " + head.status());
  }

  /** One slice of it. An origin that knows no ranges answers with the whole. */
  public CompletableFuture<UpstreamResponse> fetchSlice(
      long index, HttpFields conditions, Predicate<ResponseHead> inSlices) {
    long from = index * BodyChunk.SLICE_BYTES;
    String range = "bytes=" + from + "-" + (from + BodyChunk.SLICE_BYTES - 1);
    return fetch(HttpFields.build(conditions).put(HttpHeader.RANGE, range), inSlices);
  }
}
