package io.ringcache.master.protocol.http;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.cache.budget.Stall;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.thread.Scheduler;

/** Sends a body in slices, and closes on a client that stalls while others wait for its room. */
final class LargeBody {
  /** The JDK copies all that one write is given to a native buffer, and keeps that buffer. */
  static final int MAX_WRITE_BYTES = 128 << 10;

  private final Scheduler scheduler;
  private final EndPoint socket;
  private final Claim claim;
  private final Stall stall = new Stall();
  private final AtomicLong sentBytes = new AtomicLong();

  LargeBody(Request request, Claim claim) {
    this.scheduler = request.getComponents().getScheduler();
    this.socket = request.getConnectionMetaData().getConnection().getEndPoint();
    this.claim = claim;
  }

  /** {@code written} must close the claim, which ends the watch. */
  void send(ByteBuffer body, Response response, Callback written) {
    watch(body.limit());
    Content.Sink counting =
        (last, slice, sent) -> {
          sentBytes.addAndGet(slice.remaining());
          response.write(last, slice, sent);
        };
    Content.copy(Content.Source.from(slices(body)), counting, written);
  }

  private void watch(long bodyBytes) {
    long sent = sentBytes.get();
    if (stall.tick(sent, bodyBytes - sent) && claim.isInTheWay()) {
      socket.close(new EofException("too slow while others wait for memory"));
    } else if (claim.isLarge()) {
      Runnable again = () -> watch(bodyBytes);
      scheduler.schedule(again, 1, TimeUnit.SECONDS);
    }
  }

  private static ByteBuffer[] slices(ByteBuffer body) {
    return IntStream.iterate(0, start -> start < body.limit(), start -> start + MAX_WRITE_BYTES)
        .mapToObj(start -> body.slice(start, Math.min(MAX_WRITE_BYTES, body.limit() - start)))
        .toArray(ByteBuffer[]::new);
  }
}
