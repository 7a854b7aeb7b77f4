package io.ringcache.readthrough.large;

import io.ringcache.cache.CacheException;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.Futures;
import io.ringcache.readthrough.body.OutdatedException;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.UpstreamResponse;
import io.ringcache.readthrough.store.SliceStore;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Stores a large body that its origin only sends whole, as fast as it comes, so that a slow caller
 * holds up nobody else. As a {@link StreamedBody} it is what that caller reads: the slices stored
 * so far, and, should storing stop, the rest straight from the origin.
 */
public final class SliceWriter implements StreamedBody {
  public static final long MAX_BYTES = 256L << 20;

  private final SliceStore slices;
  private final UpstreamResponse source;
  private final long bodyId;
  private final long keepUntilMillis;
  private final CompletableFuture<Boolean> finished = new CompletableFuture<>();

  // Guarded by this.
  private CompletableFuture<Void> progress = new CompletableFuture<>();
  private long storedSlices;
  private boolean isWhole;
  private @Nullable CompletableFuture<BodyChunk> unstored;
  private boolean isClosed;

  // The caller's alone.
  private long index;
  private @Nullable BodyChunk heldChunk;

  public SliceWriter(
      SliceStore slices, UpstreamResponse source, long bodyId, long keepUntilMillis) {
    this.slices = slices;
    this.source = source;
    this.bodyId = bodyId;
    this.keepUntilMillis = keepUntilMillis;
  }

  /**
   * Stores the slices, and then has {@code publish} store the answer, given its length. The caller
   * gets the last slice only after that, so that its next request is a hit. Completes with true, or
   * fails.
   */
  public CompletableFuture<Boolean> start(Function<Long, CompletableFuture<?>> publish) {
    storeFrom(0, publish);
    return finished;
  }

  @Override
  public CompletableFuture<BodyChunk> next() {
    releaseChunk();
    return get(index++);
  }

  @Override
  public void close() {
    releaseChunk();
    synchronized (this) {
      isClosed = true;
      if (unstored == null) {
        return;
      }
    }
    source.close();
  }

  private synchronized CompletableFuture<BodyChunk> get(long slice) {
    if (slice < storedSlices) {
      return slices
          .read(bodyId, slice, isWhole && slice == storedSlices - 1)
          .thenApply(found -> heldChunk = found.orElseThrow(OutdatedException::new))
          .thenApply(chunk -> new BodyChunk(chunk.bytes(), chunk.last(), chunk.claim(), true));
    } else if (unstored == null) {
      return progress.thenCompose(made -> get(slice));
    }
    return slice == storedSlices ? unstored : source.next();
  }

  private void releaseChunk() {
    if (heldChunk != null) {
      heldChunk.claim().close();
      heldChunk = null;
    }
  }

  private void storeFrom(long slice, Function<Long, CompletableFuture<?>> publish) {
    CompletableFuture<BodyChunk> coming = source.next();
    Futures.onEnd(
        coming.thenCompose(chunk -> store(slice, chunk, publish).thenApply(stored -> chunk)),
        chunk -> {
          if (chunk.last()) {
            source.close();
            finished.complete(true);
          }
          advance(
              () -> {
                storedSlices++;
                isWhole = chunk.last();
              });
          if (!chunk.last()) {
            storeFrom(slice + 1, publish);
          }
        },
        failure -> {
          finished.completeExceptionally(failure);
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
      long slice, BodyChunk chunk, Function<Long, CompletableFuture<?>> publish) {
    long length = slice * BodyChunk.SLICE_BYTES + chunk.length();
    if (length > MAX_BYTES) {
      throw new CacheException(CacheException.Kind.TOO_LARGE, "the body is too large to keep");
    }
    CompletableFuture<?> written = slices.write(bodyId, slice, chunk, keepUntilMillis);
    return chunk.last() ? written.thenCompose(done -> publish.apply(length)) : written;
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
