package io.ringcache.cache.budget;

import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.EofException;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/** Closes on an HTTP client that {@linkplain StallWatch stalls}. Any thread may call it. */
public final class ResponseWatch {
  /** The JDK copies all that one write is given to a native buffer, and keeps that buffer. */
  public static final int MAX_WRITE_BYTES = 128 << 10;

  private final Scheduler scheduler;
  private final EndPoint socket;
  private final StallWatch stall = new StallWatch();
  private MemoryBudget.@Nullable Claim claim;
  private long dueBytes;
  private long sentBytes;
  private Scheduler.@Nullable Task nextLook;
  private boolean stopped;

  public ResponseWatch(Request request) {
    this.scheduler = request.getComponents().getScheduler();
    this.socket = request.getConnectionMetaData().getConnection().getEndPoint();
  }

  /** More of the body is ready to be sent, and is held under this claim. */
  public synchronized void due(long bytes, MemoryBudget.Claim heldUnder) {
    dueBytes += bytes;
    claim = heldUnder;
    if (nextLook == null) {
      look();
    }
  }

  public synchronized void sent(long bytes) {
    sentBytes += bytes;
  }

  public synchronized void stop() {
    stopped = true;
    if (nextLook != null) {
      nextLook.cancel();
    }
  }

  private void look() {
    MemoryBudget.Claim stalled;
    synchronized (this) {
      if (stopped) {
        return;
      }
      stalled = stall.tick(sentBytes, dueBytes - sentBytes) ? claim : null;
      nextLook = scheduler.schedule(this::look, 1, TimeUnit.SECONDS);
    }
    if (stalled != null && stalled.isInTheWay()) {
      stop();
      socket.close(new EofException("too slow while others wait for memory"));
    }
  }
}
