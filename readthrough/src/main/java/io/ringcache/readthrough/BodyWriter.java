package io.ringcache.readthrough;

import io.ringcache.cache.budget.ResponseWatch;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.Futures;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.OriginMetrics;
import java.nio.ByteBuffer;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.IteratingCallback;

/**
 * Writes a body to a caller, taking a chunk only when the last one is out. If the body fails, the
 * connection is cut, so that the caller cannot take a part for the whole.
 */
final class BodyWriter extends IteratingCallback {

  private final StreamedBody body;
  private final Response response;
  private final OriginMetrics metrics;
  private final Callback done;
  private final ResponseWatch watch;
  private volatile BodyChunk chunk;
  private int offset;
  private int writingBytes;
  private boolean lastIsWritten;

  BodyWriter(
      BodyChunk first, StreamedBody body, Response response, OriginMetrics metrics, Callback done) {
    this.chunk = first;
    this.body = body;
    this.response = response;
    this.metrics = metrics;
    this.done = done;
    this.watch = new ResponseWatch(response.getRequest());
  }

  void start() {
    take(chunk);
    iterate();
  }

  @Override
  protected Action process() {
    watch.sent(writingBytes);
    writingBytes = Math.min(ResponseWatch.MAX_WRITE_BYTES, chunk.length() - offset);
    if (lastIsWritten) {
      return Action.SUCCEEDED;
    } else if (writingBytes == 0 && !chunk.last()) {
      Futures.onEnd(
          body.next(),
          next -> {
            take(next);
            succeeded();
          },
          failure -> failed(new EofException(failure)));
    } else {
      ByteBuffer bytes = chunk.bytes().cut(offset, offset + writingBytes).views()[0];
      writingBytes = bytes.remaining();
      offset += writingBytes;
      lastIsWritten = chunk.last() && offset == chunk.length();
      response.write(lastIsWritten, bytes, this);
    }
    return Action.SCHEDULED;
  }

  @Override
  public InvocationType getInvocationType() {
    return InvocationType.NON_BLOCKING;
  }

  @Override
  protected void onCompleteSuccess() {
    watch.stop();
    done.succeeded();
  }

  @Override
  protected void onCompleteFailure(Throwable cause) {
    watch.stop();
    done.failed(cause);
  }

  private void take(BodyChunk next) {
    chunk = next;
    offset = 0;
    watch.due(next.length(), next.claim());
    metrics.sent(next);
  }
}
