package io.ringcache.master.origin.body;

import java.util.concurrent.CompletableFuture;

/** The bytes of a body from one offset to another. It fails if the body has another length. */
public final class Window implements Body {
  private final Body source;
  private final long from;
  private final long to;
  private final long length;
  private long position;

  /** The source's next byte is that at {@code position}. */
  public Window(Body source, long position, long from, long to, long length) {
    this.source = source;
    this.position = position;
    this.from = from;
    this.to = to;
    this.length = length;
  }

  @Override
  public CompletableFuture<Piece> next() {
    CompletableFuture<Piece> result = new CompletableFuture<>();
    seek(result);
    return result;
  }

  @Override
  public void close() {
    source.close();
  }

  /** Not a chain of futures, which would grow with every piece that is passed over. */
  private void seek(CompletableFuture<Piece> result) {
    Futures.onEnd(
        source.next(),
        piece -> {
          long start = position;
          position += piece.length();
          if (piece.last() ? position != length : position > length) {
            result.completeExceptionally(new OutdatedException());
          } else if (position <= from && !piece.last()) {
            seek(result);
          } else if (position == length && to == length && !piece.last()) {
            result.completeExceptionally(new OutdatedException());
          } else {
            int end = (int) (Math.min(to, position) - start);
            result.complete(piece.cut((int) Math.max(0, from - start), end, position >= to));
          }
        },
        result::completeExceptionally);
  }
}
