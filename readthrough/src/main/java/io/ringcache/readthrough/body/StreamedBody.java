package io.ringcache.readthrough.body;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.concurrent.CompletableFuture;

/**
 * A body that is taken one chunk at a time, so that its size does not matter. No call blocks, and
 * none may be made while a {@link #next} is pending.
 */
public interface StreamedBody extends AutoCloseable {
  /** Not after the last chunk. */
  CompletableFuture<BodyChunk> next();

  /** Narrows a body of this length that is still untouched. The result replaces it. */
  default StreamedBody range(long from, long to, long length) {
    return new BodyRange(this, 0, from, to, length);
  }

  @Override
  void close();

  static StreamedBody of(BodyChunk only) {
    return new StreamedBody() {
      @Override
      public CompletableFuture<BodyChunk> next() {
        return completedFuture(only);
      }

      @Override
      public void close() {}
    };
  }
}
