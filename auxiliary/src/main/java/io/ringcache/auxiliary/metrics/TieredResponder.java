package io.ringcache.auxiliary.metrics;

import io.prometheus.client.Histogram;
import io.ringcache.auxiliary.disk.tier.DiskTier;
import io.ringcache.common.link.LinkServer;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Puts a disk tier behind a node's link, and times the hits of each tier. */
public final class TieredResponder implements LinkServer.Responder {
  private static final double NANOS_PER_SECOND = 1e9;

  private final MeteredResponder metered;
  private final DiskTier tier;
  private final TierMetrics metrics;

  public TieredResponder(MeteredResponder metered, DiskTier tier, TierMetrics metrics) {
    this.metered = metered;
    this.tier = tier;
    this.metrics = metrics;
  }

  @Override
  public long incarnation() {
    return metered.incarnation();
  }

  @Override
  public void expect(List<Request> requests) {
    metered.expect(requests);
  }

  /** With no caller to answer later, a request that needs the disk cannot be served. */
  @Override
  public Reply respond(long epoch, Request request) {
    return Reply.Failure.NOT_SENT;
  }

  @Override
  public @Nullable Reply respond(long epoch, Request request, LinkServer.Caller caller, int id) {
    long startNanos = System.nanoTime();
    LinkServer.Caller timed =
        new LinkServer.Caller() {
          @Override
          public boolean takesReplies() {
            return caller.takesReplies();
          }

          @Override
          public void answer(int id, Reply reply, Runnable copied) {
            count(request, reply, startNanos, metrics.diskHits);
            caller.answer(id, reply, copied);
          }
        };
    Reply reply = tier.respond(epoch, request, timed, id);
    if (reply != null) {
      count(request, reply, startNanos, metrics.memoryHits);
    }
    return reply;
  }

  private void count(Request request, Reply reply, long startNanos, Histogram.Child hits) {
    double seconds = (System.nanoTime() - startNanos) / NANOS_PER_SECOND;
    metered.count(request, seconds);
    if (request instanceof Request.Get get
        && get.countsAsUse()
        && reply instanceof Reply.Held held
        && !held.found().entry().tombstone()) {
      hits.observe(seconds);
    }
  }
}
