package io.ringcache.master.origin.large;

import io.ringcache.master.coordinator.CacheException;
import io.ringcache.master.origin.body.Body;
import io.ringcache.master.origin.body.Futures;
import io.ringcache.master.origin.body.OutdatedException;
import io.ringcache.master.origin.body.Piece;
import io.ringcache.master.origin.fetch.Fetched;
import io.ringcache.master.origin.store.Slices;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Stores a large body that its origin only sends whole, as fast as it comes, so that a slow caller
 * holds up nobody else. As a {@link Body} it is what that caller reads: the slices stored so far,
 * and, should storing stop, the rest straight from the origin.
 */
public final class Fill implements Body {
  public static final long MAX_BYTES = 256L << 20;

  private final Slices slices;
  private final Fetched source;
  private final long bodyId;
  private final long keepUntilMillis;
  private final CompletableFuture<Long> filled = new CompletableFuture<>();

  // Guarded by this.
  private CompletableFuture<Void> progress = new CompletableFuture<>();
  private long storedSlices;
  private boolean isWhole;
  private @Nullable CompletableFuture<Piece> unstored;
  private boolean isClosed;

  // The caller's alone.
  private long index;
  private @Nullable Piece lent;

  public Fill(Slices slices, Fetched source, long bodyId, long keepUntilMillis) {
    this.slices = slices;
    this.source = source;
    this.bodyId = bodyId;
    this.keepUntilMillis = keepUntilMillis;
  }

  /**
   * Stores the slices, and then has {@code publish} store the answer, given its length. The caller
   * gets the last slice only after that, so that its next request is a hit.
   */
  public CompletableFuture<Long> start(Function<Long, CompletableFuture<?>> publish) {
    take(0, publish);
    return filled;
  }

  @Override
  public CompletableFuture<Piece> next() {
    giveBack();
    return get(index++);
  }

  @Override
  public void close() {
    giveBack();
    synchronized (this) {
      isClosed = true;
      if (unstored == null) {
        return;
      }
    }
    source.close();
  }

  private synchronized CompletableFuture<Piece> get(long slice) {
    if (slice < storedSlices) {
      return slices
          .read(bodyId, slice, isWhole && slice == storedSlices - 1)
          .thenApply(found -> lent = found.orElseThrow(OutdatedException::new))
          .thenApply(piece -> new Piece(piece.bytes(), piece.last(), piece.claim(), true));
    } else if (unstored == null) {
      return progress.thenCompose(made -> get(slice));
    }
    return slice == storedSlices ? unstored : source.next();
  }

  private void giveBack() {
    if (lent != null) {
      lent.claim().close();
      lent = null;
    }
  }

  private void take(long slice, Function<Long, CompletableFuture<?>> publish) {
    CompletableFuture<Piece> coming = source.next();
    Futures.onEnd(
        coming.thenCompose(piece -> store(slice, piece, publish).thenApply(stored -> piece)),
        piece -> {
          if (piece.last()) {
            source.close();
            filled.complete(slice * Piece.SLICE_BYTES + piece.length());
          }
          advance(
              () -> {
                storedSlices++;
                isWhole = piece.last();
              });
          if (!piece.last()) {
            take(slice + 1, publish);
          }
        },
        failure -> {
          filled.completeExceptionally(failure);
          advance(
              () -> {
                unstored = coming;
                if (isClosed) {
                  source.close();
                }
              });
        });
  }

  private CompletableFuture<?> store(
      long slice, Piece piece, Function<Long, CompletableFuture<?>> publish) {
    long length = slice * Piece.SLICE_BYTES + piece.length();
    if (length > MAX_BYTES) {
      throw new CacheException(CacheException.Kind.TOO_LARGE, "the body is too large to keep");
    }
    CompletableFuture<?> written = slices.write(bodyId, slice, piece, keepUntilMillis);
    return piece.last() ? written.thenCompose(done -> publish.apply(length)) : written;
  }

  private void advance(Runnable change) {
    CompletableFuture<Void> made;
    synchronized (this) {
      change.run();
      made = progress;
      progress = new CompletableFuture<>();
    }
    made.complete(null);
  }
}
