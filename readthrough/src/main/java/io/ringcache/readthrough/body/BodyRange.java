package io.ringcache.readthrough.body;

import java.util.concurrent.CompletableFuture;

/** The bytes of a body from one offset to another. It fails if the body has another length. */
public final class BodyRange implements StreamedBody {
  private final StreamedBody source;
  private final long from;
  private final long to;
  private final long length;
  private long position;

  /** The source's next byte is that at {@code position}. */
  public BodyRange(StreamedBody source, long position, long from, long to, long length) {
    this.source = source;
    this.position = position;
    this.from = from;
    this.to = to;
    this.length = length;
  }

  @Override
  public CompletableFuture<BodyChunk> next() {
    CompletableFuture<BodyChunk> result = new CompletableFuture<>();
    seek(result);
    return result;
  }

  @Override
  public void close() {
    source.close();
  }

  /** Not a chain of futures, which would grow with every chunk that is passed over. */
  private void seek(CompletableFuture<BodyChunk> result) {
    Futures.onEnd(
        source.next(),
        chunk -> {
          long start = position;
          position += chunk.length();
          if (chunk.last() ? position != length : position > length) {
            result.completeExceptionally(new OutdatedException());
          } else if (position <= from && !chunk.last()) {
            seek(result);
          } else if (position == length && to == length && !chunk.last()) {
            result.completeExceptionally(new OutdatedException());
          } else {
            int end = (int) (Math.min(to, position) - start);
            result.complete(chunk.cut((int) Math.max(0, from - start), end, position >= to));
          }
        },
        result::completeExceptionally);
  }
}
