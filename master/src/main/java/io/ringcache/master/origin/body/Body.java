package io.ringcache.master.origin.body;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.concurrent.CompletableFuture;

/**
 * A body that is taken one piece at a time, so that its size does not matter. No call blocks, and
 * none may be made while a {@link #next} is pending.
 */
public interface Body extends AutoCloseable {
  /** Not after the last piece. */
  CompletableFuture<Piece> next();

  /** Narrows a body of this length that is still untouched. The result replaces it. */
  default Body range(long from, long to, long length) {
    return new Window(this, 0, from, to, length);
  }

  @Override
  void close();

  static Body of(Piece only) {
    return new Body() {
      @Override
      public CompletableFuture<Piece> next() {
        return completedFuture(only);
      }

      @Override
      public void close() {}
    };
  }
}
