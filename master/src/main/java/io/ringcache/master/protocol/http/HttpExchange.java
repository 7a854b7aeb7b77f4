package io.ringcache.master.protocol.http;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.cache.budget.ResponseWatch;
import io.ringcache.common.compression.Codec;
import io.ringcache.common.entry.ByteRange;
import io.ringcache.common.http.AcceptEncoding;
import io.ringcache.common.http.ContentEncoding;
import io.ringcache.common.http.ErrorAnswers;
import io.ringcache.common.http.HttpError;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.IntStream;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** Carries one request from Jetty to an operation and the answer back, on any thread. */
final class HttpExchange implements HttpCall {
  /** Work on fewer bytes than this costs less than handing it to another thread. */
  private static final int LIGHT_WORK_BYTES = 256 << 10;

  private static final HttpField VARIES_BY_CODING =
      new PreEncodedHttpField(HttpHeader.VARY, HttpHeader.ACCEPT_ENCODING.asString());

  /** What a route does. It may throw an {@link HttpError}, or fail with one. */
  interface Endpoint {
    CompletableFuture<HttpAnswer> apply(HttpCall call);
  }

  private final Request request;
  private final Response response;
  private final RequestMetrics metrics;
  private final RequestTarget target;
  private final Claim claim;

  HttpExchange(Request request, Response response, MemoryBudget budget, RequestMetrics metrics) {
    this.request = request;
    this.response = response;
    this.metrics = metrics;
    this.target =
        new RequestTarget(request.getHttpURI().getPath(), request.getHttpURI().getQuery());
    this.claim = budget.open(request.getContext());
  }

  /** Tells {@code done} once the answer is written or the client is gone. */
  @SuppressWarnings(
      "FutureReturnValueIgnored") // The last stage reports everything to the callback.
  void run(Endpoint operation, Callback done) {
    // Jetty calls it only when it has let go of the body, whose buffers the claim may hold.
    Callback written = Callback.from(claim::close, done);
    CompletableFuture<HttpAnswer> pending;
    try {
      pending = operation.apply(this);
    } catch (RuntimeException e) {
      pending = CompletableFuture.failedFuture(e);
    }
    String accepted = header(HttpHeader.ACCEPT_ENCODING);
    if (accepted != null) {
      pending = pending.thenCompose(answer -> compressed(answer, accepted));
    }
    pending.whenComplete(
        (answer, failure) -> {
          try {
            if (failure == null) {
              send(answer, written);
            } else {
              send(errorFor(failure), written);
            }
          } catch (RuntimeException e) {
            written.failed(e);
          }
        });
  }

  @Override
  public RequestTarget target() {
    return target;
  }

  @Override
  public @Nullable String header(HttpHeader name) {
    HttpFields headers = request.getHeaders();
    return headers.contains(name) ? String.join(",", headers.getValuesList(name)) : null;
  }

  @Override
  public Claim claim() {
    return claim;
  }

  @Override
  public CompletableFuture<byte[]> body(int maxBytes) {
    Codec codec = ContentEncoding.of(header(HttpHeader.CONTENT_ENCODING));
    CompletableFuture<byte[]> sent = BodyReader.read(request, claim, maxBytes, codec != null);
    return codec == null ? sent : sent.thenCompose(body -> codings().expand(codec, body, maxBytes));
  }

  @Override
  public CompletableFuture<Void> makeRoom(long bytes, long workBytes) {
    CompletableFuture<Void> room = claim.resize(bytes);
    return workBytes <= LIGHT_WORK_BYTES ? room : room.thenRunAsync(() -> {}, request.getContext());
  }

  private CompletableFuture<HttpAnswer> compressed(HttpAnswer answer, String accepted) {
    return answer.status() == 200 && AcceptEncoding.mayApply(accepted, answer.body().length())
        ? codings().compress(answer, AcceptEncoding.of(accepted))
        : CompletableFuture.completedFuture(answer);
  }

  private BodyCompression codings() {
    return new BodyCompression(claim, request.getContext(), metrics);
  }

  private void send(HttpError error, Callback written) {
    count(error.status());
    claim.close();
    ErrorAnswers.send(error, response, written);
  }

  private void send(HttpAnswer answer, Callback written) {
    count(answer.status());
    ByteRange body = answer.body();
    claim.keepAtMost(body.source().length());
    response.setStatus(answer.status());
    HttpFields.Mutable headers = response.getHeaders();
    headers.put(HttpHeader.CONTENT_TYPE, answer.contentType());
    if (answer.version() > 0) {
      headers.add(HttpHeader.ETAG, etagOf(answer));
    }
    if (answer.coding() != null) {
      headers.add(HttpHeader.CONTENT_ENCODING, answer.coding());
    }
    if (answer.coding() != null || answer.status() == 304 || body.length() >= Codec.MIN_BYTES) {
      headers.add(VARIES_BY_CODING);
    }
    if (answer.ttlMillis() > 0) {
      headers.add("X-TTL-Ms", answer.ttlMillis());
    }
    ByteBuffer[] views = body.views();
    if (answer.status() == 304) {
      headers.remove(HttpHeader.CONTENT_TYPE);
      // Sent as the last write, it would get a Content-Length of 0, which is not the value's.
      response.write(false, views[0], written);
    } else if (views.length == 1 && body.length() <= ResponseWatch.MAX_WRITE_BYTES) {
      response.write(true, views[0], written);
    } else {
      headers.put(HttpHeader.CONTENT_LENGTH, body.length());
      sendInSlices(body, written);
    }
  }

  private void sendInSlices(ByteRange body, Callback written) {
    int step = ResponseWatch.MAX_WRITE_BYTES;
    ByteBuffer[] slices =
        IntStream.iterate(0, start -> start < body.length(), start -> start + step)
            .mapToObj(start -> body.cut(start, Math.min(start + step, body.length())))
            .flatMap(slice -> Arrays.stream(slice.views()))
            .toArray(ByteBuffer[]::new);
    ResponseWatch watch = new ResponseWatch(request);
    watch.due(body.length(), claim);
    Content.Sink counting =
        (last, slice, sent) -> {
          watch.sent(slice.remaining());
          response.write(last, slice, sent);
        };
    Content.copy(Content.Source.from(slices), counting, Callback.from(watch::stop, written));
  }

  /** A 304 repeats the ETag in the form in which the client holds it. */
  private String etagOf(HttpAnswer answer) {
    String etag = Preconditions.etag(answer.version());
    String held = answer.status() == 304 ? header(HttpHeader.IF_NONE_MATCH) : null;
    boolean isWeak =
        answer.coding() != null || (held != null && held.contains(AcceptEncoding.weakened(etag)));
    return isWeak ? AcceptEncoding.weakened(etag) : etag;
  }

  private void count(int status) {
    metrics.countRequest(
        request.getMethod(), status, System.nanoTime() - request.getHeadersNanoTime());
  }

  private static HttpError errorFor(Throwable failure) {
    if (failure instanceof CompletionException && failure.getCause() != null) {
      return errorFor(failure.getCause());
    }
    if (failure instanceof CacheException refusal) {
      String message = String.valueOf(refusal.getMessage());
      return switch (refusal.kind()) {
        case UNAVAILABLE -> new HttpError(503, message);
        case OUTCOME_UNKNOWN -> HttpError.outcomeUnknown(message);
        case TOO_LARGE -> new HttpError(413, message);
      };
    }
    return failure instanceof HttpError error ? error : ErrorAnswers.unexpected(failure);
  }
}
