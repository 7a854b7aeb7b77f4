package io.ringcache.master.origin.large;

import static java.util.concurrent.CompletableFuture.failedFuture;

import io.ringcache.master.coordinator.CacheException;
import io.ringcache.master.origin.body.Body;
import io.ringcache.master.origin.body.Futures;
import io.ringcache.master.origin.body.OutdatedException;
import io.ringcache.master.origin.body.Piece;
import io.ringcache.master.origin.fetch.Ask;
import io.ringcache.master.origin.rules.Validators;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.zip.CRC32C;
import org.eclipse.jetty.http.HttpFields;

/**
 * Carries a caller on when a slice is gone in the middle of its answer. It fetches the object
 * again, whole, and goes on only if the validators are the same and so are the bytes sent so far.
 * If not, the answer breaks off: two versions never mix.
 */
public final class Resuming implements Body {
  private final Ask ask;
  private final HttpFields headers;
  private final Supplier<CompletableFuture<?>> forget;
  private final CRC32C sent = new CRC32C();
  private Body source;
  private long from;
  private long to;
  private long length;
  private long sentBytes;
  private boolean resumed;

  /** {@code forget} drops the stored answer, which is of no use without that slice. */
  public Resuming(
      Body source,
      Ask ask,
      HttpFields headers,
      long length,
      Supplier<CompletableFuture<?>> forget) {
    this.source = source;
    this.ask = ask;
    this.headers = headers;
    this.to = length;
    this.length = length;
    this.forget = forget;
  }

  @Override
  public Body range(long from, long to, long length) {
    this.source = source.range(from, to, length);
    this.from = from;
    this.to = to;
    this.length = length;
    return this;
  }

  @Override
  public CompletableFuture<Piece> next() {
    if (resumed) {
      return source.next();
    }
    CompletableFuture<Piece> piece = source.next().thenApply(this::noted);
    return Futures.recover(
        Futures.recover(piece, CacheException.class, this::resume),
        OutdatedException.class,
        gone -> forget.get().handle((done, failure) -> gone).thenCompose(this::resume));
  }

  @Override
  public void close() {
    source.close();
  }

  private Piece noted(Piece piece) {
    sent.update(piece.bytes().duplicate());
    sentBytes += piece.length();
    return piece;
  }

  private CompletableFuture<Piece> resume(RuntimeException cause) {
    if (sentBytes == 0 || resumed) {
      // Before the first byte, the request can simply start over.
      return failedFuture(cause);
    }
    resumed = true;
    source.close();
    return ask.fetch(HttpFields.EMPTY, head -> true)
        .thenCompose(
            again -> {
              source = length < 0 ? again : again.range(from, to, length);
              if (again.head().status() != 200
                  || !Validators.agree(headers, again.head().headers())) {
                throw new OutdatedException();
              }
              CompletableFuture<Piece> result = new CompletableFuture<>();
              catchUp(new CRC32C(), sentBytes, result);
              return result;
            });
  }

  private void catchUp(CRC32C seen, long leftBytes, CompletableFuture<Piece> result) {
    Futures.onEnd(
        source.next(),
        piece -> {
          int known = (int) Math.min(leftBytes, piece.length());
          seen.update(piece.cut(0, known, false).bytes());
          if (known < leftBytes && !piece.last()) {
            catchUp(seen, leftBytes - known, result);
          } else if (known == leftBytes && seen.getValue() == sent.getValue()) {
            result.complete(piece.cut(known, piece.length(), piece.last()));
          } else {
            throw new OutdatedException();
          }
        },
        result::completeExceptionally);
  }
}
