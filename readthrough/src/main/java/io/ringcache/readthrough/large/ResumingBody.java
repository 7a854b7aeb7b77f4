package io.ringcache.readthrough.large;

import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.cache.CacheException;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.Futures;
import io.ringcache.readthrough.body.OutdatedException;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.UpstreamRequest;
import io.ringcache.readthrough.rules.Validators;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.zip.CRC32C;
import org.eclipse.jetty.http.HttpFields;

/**
 * Continues a body when a slice is gone in the middle of its answer. It fetches the object again,
 * whole, and goes on only if the validators are the same and so are the bytes sent so far. If not,
 * the answer breaks off: two versions never mix.
 */
public final class ResumingBody implements StreamedBody {
  private final UpstreamRequest upstream;
  private final HttpFields headers;
  private final Supplier<CompletableFuture<?>> dropAnswer;
  private final CRC32C sent = new CRC32C();
  private StreamedBody source;
  private long from;
  private long to;
  private long length;
  private long sentBytes;
  private boolean resumed;

  /** {@code dropAnswer} drops the stored answer, which is of no use without that slice. */
  public ResumingBody(
      StreamedBody source,
      UpstreamRequest upstream,
      HttpFields headers,
      long length,
      Supplier<CompletableFuture<?>> dropAnswer) {
    this.source = source;
    this.upstream = upstream;
    this.headers = headers;
    this.to = length;
    this.length = length;
    this.dropAnswer = dropAnswer;
  }

  @Override
  public StreamedBody range(long from, long to, long length) {
    this.source = source.range(from, to, length);
    this.from = from;
    this.to = to;
    this.length = length;
    return this;
  }

  @Override
  public CompletableFuture<BodyChunk> next() {
    if (resumed) {
      return source.next();
    }
    CompletableFuture<BodyChunk> next = source.next().thenApply(this::recordSent);
    return Futures.recover(
        Futures.recover(next, CacheException.class, this::resume),
        OutdatedException.class,
        gone -> dropAnswer.get().handle((done, failure) -> gone).thenCompose(this::resume));
  }

  @Override
  public void close() {
    source.close();
  }

  private BodyChunk recordSent(BodyChunk chunk) {
    Arrays.stream(chunk.bytes().views()).forEach(sent::update);
    sentBytes += chunk.length();
    return chunk;
  }

  private CompletableFuture<BodyChunk> resume(RuntimeException cause) {
    if (sentBytes == 0 || resumed) {
      // Before the first byte, the request can simply start over.
      return failedFuture(cause);
    }
    resumed = true;
    source.close();
    return upstream
        .fetch(HttpFields.EMPTY, head -> true)
        .thenCompose(
            again -> {
              source = length < 0 ? again : again.range(from, to, length);
              if (again.head().status() != 200
                  || !Validators.agree(headers, again.head().headers())) {
                throw new OutdatedException();
              }
              CompletableFuture<BodyChunk> result = new CompletableFuture<>();
              skipSentBytes(new CRC32C(), sentBytes, result);
              return result;
            });
  }

  private void skipSentBytes(CRC32C seen, long leftBytes, CompletableFuture<BodyChunk> result) {
    Futures.onEnd(
        source.next(),
        chunk -> {
          int known = (int) Math.min(leftBytes, chunk.length());
          seen.update(chunk.cut(0, known, false).bytes().onHeap());
          if (known < leftBytes && !chunk.last()) {
            skipSentBytes(seen, leftBytes - known, result);
          } else if (known == leftBytes && seen.getValue() == sent.getValue()) {
            result.complete(chunk.cut(known, chunk.length(), chunk.last()));
          } else {
            throw new OutdatedException();
          }
        },
        result::completeExceptionally);
  }
}
