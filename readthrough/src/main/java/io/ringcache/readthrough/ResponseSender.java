package io.ringcache.readthrough;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.budget.ResponseWatch;
import io.ringcache.common.http.ErrorAnswers;
import io.ringcache.common.http.HttpError;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.Futures;
import io.ringcache.readthrough.body.OutdatedException;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.OriginMetrics.Result;
import io.ringcache.readthrough.fetch.UpstreamRequest;
import io.ringcache.readthrough.rules.ResponseRange;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpField;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpVersion;
import org.eclipse.jetty.http.PreEncodedHttpField;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** Sends the reply that a lookup finds. No header is set until the first bytes are at hand. */
final class ResponseSender {
  /** The page gets no origin of its own in a browser, and can run no script and send no form. */
  private static final HttpField SANDBOX =
      new PreEncodedHttpField("Content-Security-Policy", "sandbox");

  private static final HttpField ACCEPTS_RANGES =
      new PreEncodedHttpField(HttpHeader.ACCEPT_RANGES, "bytes");

  /** They describe a body, which a 304 has not. */
  private static final Set<String> ABOUT_BODY =
      Set.of("content-type", "content-encoding", "content-language");

  private final UpstreamRequest upstream;
  private final ReadThroughLookup lookup;
  private final @Nullable TraceHeader trace;
  private final Response response;
  private final Callback done;

  ResponseSender(
      UpstreamRequest upstream,
      ReadThroughLookup lookup,
      @Nullable TraceHeader trace,
      Response response,
      Callback done) {
    this.upstream = upstream;
    this.lookup = lookup;
    this.trace = trace;
    this.response = response;
    this.done = done;
  }

  void run() {
    // A stored body may turn out to be gone. Its answer is dropped then, and fetched anew.
    CompletableFuture<Void> shared = ifBodyLost(send(lookup.reply()), () -> send(lookup.reply()));
    Futures.onEnd(
        ifBodyLost(shared, () -> send(lookup.bypass("body-lost"))), begun -> {}, this::fail);
  }

  static void refuse(HttpError error, CacheStatus cacheStatus, Response response, Callback done) {
    response.getHeaders().add(CacheStatus.HEADER, cacheStatus.text());
    ErrorAnswers.send(error, response, done);
  }

  private static CompletableFuture<Void> ifBodyLost(
      CompletableFuture<Void> sending, Supplier<CompletableFuture<Void>> again) {
    return sending.exceptionallyCompose(
        wrapped -> {
          Throwable cause = Futures.causeOf(wrapped);
          boolean isLost = cause instanceof OutdatedException || cause instanceof CacheException;
          return isLost ? again.get() : failedFuture(cause);
        });
  }

  /** Fails only if nothing has been sent. */
  private CompletableFuture<Void> send(CompletableFuture<ClientResponse> coming) {
    return coming.thenCompose(
        reply -> {
          ResponseRange part =
              ResponseRange.of(upstream.headers(), reply.status(), reply.headers(), reply.length());
          if (part.status() == 416 && reply.status() == 200) {
            reply.body().close();
            refuseRange(reply);
            return completedFuture(null);
          } else if (upstream.headOnly() || part.status() == 304 || part.status() == 204) {
            reply.body().close();
            setHead(reply, part, reply.cacheStatus());
            // As the last write, it would claim a Content-Length of 0.
            response.write(false, BufferUtil.EMPTY_BUFFER, done);
            return completedFuture(null);
          }
          boolean isCut = part.status() != reply.status();
          StreamedBody body =
              isCut ? reply.body().range(part.from(), part.to(), reply.length()) : reply.body();
          return body.next()
              .thenAccept(first -> begin(reply, part, first, body))
              .whenComplete(
                  (begun, failure) -> {
                    if (failure != null) {
                      body.close();
                    }
                  });
        });
  }

  private void begin(ClientResponse reply, ResponseRange part, BodyChunk first, StreamedBody body) {
    Result result = reply.cacheStatus().result();
    boolean lackedSlice = first.fromOrigin() && (result == Result.HIT || result == Result.STALE);
    setHead(
        reply,
        part,
        lackedSlice ? CacheStatus.forwarded(Result.MISS, "partial") : reply.cacheStatus());
    Callback written = Callback.from(body::close, done);
    ByteBuffer[] views = first.bytes().views();
    if (first.last() && views.length == 1 && first.length() <= ResponseWatch.MAX_WRITE_BYTES) {
      upstream.origin().metrics().sent(first);
      response.write(true, views[0], written);
    } else {
      new BodyWriter(first, body, response, upstream.origin().metrics(), written).start();
    }
  }

  private void setHead(ClientResponse reply, ResponseRange part, CacheStatus cacheStatus) {
    upstream.origin().metrics().answered(cacheStatus.result());
    response.setStatus(part.status());
    HttpFields.Mutable headers = response.getHeaders();
    for (HttpField field : reply.headers()) {
      if (field.getHeader() == HttpHeader.DATE) {
        headers.put(field);
      } else if (part.status() != 304 || !ABOUT_BODY.contains(field.getLowerCaseName())) {
        headers.add(field);
      }
    }
    if (reply.ageMillis() >= 0) {
      headers.put(HttpHeader.AGE, reply.ageMillis() / 1000);
    }
    if (reply.status() == 200 && reply.length() > 0) {
      headers.put(ACCEPTS_RANGES);
    }
    if (part.status() == 206 && reply.status() == 200) {
      headers.put(
          HttpHeader.CONTENT_RANGE,
          "bytes " + part.from() + "-" + (part.to() - 1) + "/" + reply.length());
    }
    boolean hasBody = part.status() != 304 && part.status() != 204;
    if (hasBody && part.to() >= 0) {
      headers.put(HttpHeader.CONTENT_LENGTH, part.to() - part.from());
    } else if (hasBody && !upstream.headOnly() && isHttp11()) {
      // Also on a connection that is to close, where a cut would otherwise look like the end.
      headers.put(HttpHeader.TRANSFER_ENCODING, "chunked");
    }
    headers.add(SANDBOX).add(CacheStatus.HEADER, cacheStatus.text());
    if (trace != null) {
      headers.add(TraceHeader.HEADER, trace.of(lookup.slot(), reply.slices(), part));
    }
  }

  private boolean isHttp11() {
    return response.getRequest().getConnectionMetaData().getHttpVersion() == HttpVersion.HTTP_1_1;
  }

  private void refuseRange(ClientResponse reply) {
    upstream.origin().metrics().answered(reply.cacheStatus().result());
    response.getHeaders().put(HttpHeader.CONTENT_RANGE, "bytes */" + reply.length());
    String message = "the range lies outside the object's " + reply.length() + " bytes";
    refuse(new HttpError(416, message), reply.cacheStatus(), response, done);
  }

  private void fail(Throwable failure) {
    upstream.origin().metrics().answered(Result.ERROR);
    HttpError error =
        failure instanceof OutdatedException
            ? new HttpError(
                502, "origin " + upstream.origin().name() + " sent a body of the wrong length")
            : failure instanceof HttpError known ? known : ErrorAnswers.unexpected(failure);
    refuse(error, lookup.cacheStatus(), response, done);
  }
}
