package io.ringcache.readthrough;

import io.ringcache.cache.budget.Stall;
import io.ringcache.readthrough.body.BodyChunk;
import io.ringcache.readthrough.body.Futures;
import io.ringcache.readthrough.body.StreamedBody;
import io.ringcache.readthrough.fetch.OriginMetrics;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.IteratingCallback;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/**
 * Writes a body to a caller, taking a piece only when the last one is out. If the body fails, the
 * connection is cut, so that the caller cannot take a part for the whole.
 */
final class BodyWriter extends IteratingCallback {
  /** The JDK copies all that one write is given to a native buffer, and keeps that buffer. */
  static final int MAX_WRITE_BYTES = 128 << 10;

  private final StreamedBody body;
  private final Response response;
  private final OriginMetrics metrics;
  private final Callback done;
  private final Scheduler scheduler;
  private final EndPoint socket;
  private final Stall stall = new Stall();
  private final AtomicLong takenBytes = new AtomicLong();
  private final AtomicLong sentBytes = new AtomicLong();
  private volatile BodyChunk chunk;
  private int offset;
  private int writingBytes;
  private boolean lastIsWritten;

  // Guarded by this.
  private boolean isOver;
  private Scheduler.@Nullable Task nextLook;

  BodyWriter(
      BodyChunk first, StreamedBody body, Response response, OriginMetrics metrics, Callback done) {
    this.chunk = first;
    this.body = body;
    this.response = response;
    this.metrics = metrics;
    this.done = done;
    this.scheduler = response.getRequest().getComponents().getScheduler();
    this.socket = response.getRequest().getConnectionMetaData().getConnection().getEndPoint();
  }

  void start() {
    take(chunk);
    watch();
    iterate();
  }

  @Override
  protected Action process() {
    sentBytes.addAndGet(writingBytes);
    writingBytes = Math.min(MAX_WRITE_BYTES, chunk.length() - offset);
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
      ByteBuffer bytes = chunk.cut(offset, offset + writingBytes, false).bytes();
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
    stopWatching();
    done.succeeded();
  }

  @Override
  protected void onCompleteFailure(Throwable cause) {
    stopWatching();
    done.failed(cause);
  }

  private void take(BodyChunk next) {
    chunk = next;
    offset = 0;
    takenBytes.addAndGet(next.length());
    metrics.sent(next);
  }

  /** Closes on a caller who stalls while others wait for its memory. */
  private void watch() {
    long sent = sentBytes.get();
    if (stall.tick(sent, takenBytes.get() - sent) && chunk.claim().isInTheWay()) {
      socket.close(new EofException("too slow while others wait for memory"));
    } else {
      watchAgain();
    }
  }

  private synchronized void watchAgain() {
    if (!isOver) {
      nextLook = scheduler.schedule(this::watch, 1, TimeUnit.SECONDS);
    }
  }

  /** A look that is still due would keep the last piece in memory. */
  private synchronized void stopWatching() {
    isOver = true;
    if (nextLook != null) {
      nextLook.cancel();
    }
  }
}
