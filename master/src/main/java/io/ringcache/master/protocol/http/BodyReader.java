package io.ringcache.master.protocol.http;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.compression.Codec;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.HttpError;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.io.Content;

/**
 * Gathers a request's body without holding a thread. Memory is claimed as bytes arrive, not as they
 * are announced, so a client that promises much and sends little costs little.
 */
final class BodyReader {
  private final Content.Source source;
  private final Claim claim;
  private final int maxBytes;
  private final int maxSentBytes;
  private final CompletableFuture<byte[]> result = new CompletableFuture<>();

  // One step runs at a time, and each starts the next.
  private byte[] buffer = Bytes.EMPTY.array();
  private int length;

  private BodyReader(Content.Source source, Claim claim, int maxBytes, int maxSentBytes) {
    this.source = source;
    this.claim = claim;
    this.maxBytes = maxBytes;
    this.maxSentBytes = maxSentBytes;
  }

  /** A compressed body may be a little over the limit, which is on what it expands to. */
  static CompletableFuture<byte[]> read(
      Content.Source source, Claim claim, int maxBytes, boolean isCompressed) {
    int maxSentBytes = isCompressed ? Codec.mostBytesFor(maxBytes) : maxBytes;
    if (source.getLength() > maxSentBytes) {
      return CompletableFuture.failedFuture(HttpLimits.bodyTooLarge(maxBytes));
    }
    BodyReader reader = new BodyReader(source, claim, maxBytes, maxSentBytes);
    reader.readAvailable();
    return reader.result;
  }

  private void readAvailable() {
    boolean readsOn = true;
    while (readsOn) {
      Content.Chunk chunk = source.read();
      if (chunk == null) {
        source.demand(this::readAvailable);
        return;
      }
      readsOn = accept(chunk);
    }
  }

  /** Returns whether to read on at once. */
  private boolean accept(Content.Chunk chunk) {
    if (Content.Chunk.isFailure(chunk)) {
      return fail(chunk, interrupted(chunk.getFailure()));
    }
    int needed = length + chunk.remaining();
    if (needed > maxSentBytes) {
      return fail(chunk, HttpLimits.bodyTooLarge(maxBytes));
    }
    if (needed <= buffer.length) {
      return append(chunk, buffer.length);
    }
    long announced = source.getLength() < 0 ? maxSentBytes : source.getLength();
    int capacity = (int) Math.max(needed, Math.min(announced, 2L * buffer.length));
    CompletableFuture<Void> room = claim.resize((long) buffer.length + capacity);
    if (room.isDone() && !room.isCompletedExceptionally()) {
      return append(chunk, capacity);
    }
    room.thenRun(
            () -> {
              if (append(chunk, capacity)) {
                readAvailable();
              }
            })
        .exceptionally(
            overload -> {
              fail(chunk, overload);
              return null;
            });
    return false;
  }

  private boolean append(Content.Chunk chunk, int capacity) {
    if (capacity > buffer.length) {
      buffer = Arrays.copyOf(buffer, capacity);
    }
    length += chunk.get(buffer, length, chunk.remaining());
    boolean isLast = chunk.isLast();
    chunk.release();
    if (isLast) {
      result.complete(length == buffer.length ? buffer : Arrays.copyOf(buffer, length));
    }
    return !isLast;
  }

  private boolean fail(Content.Chunk chunk, Throwable cause) {
    chunk.release();
    result.completeExceptionally(cause);
    return false;
  }

  private HttpError interrupted(Throwable cause) {
    if (cause instanceof TimeoutException) {
      return new HttpError(408, "the body stopped arriving after " + length + " bytes");
    }
    String detail = cause instanceof HttpException refusal ? ": " + refusal.getReason() : "";
    return new HttpError(400, "the body broke off after " + length + " bytes" + detail);
  }
}
