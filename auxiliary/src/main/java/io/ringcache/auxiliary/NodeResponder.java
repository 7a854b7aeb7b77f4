package io.ringcache.auxiliary;

import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.ringcache.auxiliary.disk.tier.DiskTier;
import io.ringcache.auxiliary.membership.NodeAgent;
import io.ringcache.auxiliary.replica.BatchCounts;
import io.ringcache.auxiliary.replica.Replica;
import io.ringcache.common.link.LinkServer;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.link.RequestBatch;
import io.ringcache.common.metrics.Timings;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Hands each request of the link to the replica, or to the disk tier, and counts and times it. */
final class NodeResponder implements LinkServer.Responder {

  private record RequestMeter(Counter.Child requests, Timings.Series times) {
    void add(int count, long nanosEach) {
      if (count > 0) {
        requests.inc(count);
        times.observe(count, nanosEach);
      }
    }
  }

  private final NodeAgent agent;
  private final @Nullable DiskTier tier;
  private final RequestMeter gets;
  private final RequestMeter puts;
  private final RequestMeter deletes;
  private final RequestMeter copies;
  private final Timings.Series memoryHits;
  private final Timings.Series diskHits;

  NodeResponder(NodeAgent agent, @Nullable DiskTier tier, CollectorRegistry registry) {
    this.tier = tier;
    this.agent = agent;
    Counter requests =
        Counter.build("auxiliary_request_total", "Requests over the link.")
            .labelNames("method")
            .withoutExemplars()
            .register(registry);
    Timings times =
        Timings.in(
            registry,
            "auxiliary_response_time_seconds",
            "Time to answer one of them.",
            "method",
            new double[] {0.000_001, 0.000_01, 0.000_1, 0.001, 0.01, 0.1, 1});
    Function<String, RequestMeter> meter =
        name -> new RequestMeter(requests.labels(name), times.of(name));
    this.gets = meter.apply("GET");
    this.puts = meter.apply("PUT");
    this.deletes = meter.apply("DELETE");
    this.copies = meter.apply("COPY");
    Timings hits =
        Timings.in(
            registry,
            "auxiliary_tier_hit_seconds",
            "Time to answer a read that found a value.",
            "tier",
            new double[] {0.000_01, 0.000_1, 0.000_3, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1});
    this.memoryHits = hits.of("memory");
    this.diskHits = hits.of("disk");
  }

  @Override
  public long incarnation() {
    return agent.incarnation();
  }

  @Override
  public void respond(RequestBatch batch, LinkServer.Caller caller) {
    long[] hashes = agent.replica().prepare(batch);
    while (batch.hasNext()) {
      long startNanos = System.nanoTime();
      BatchCounts counts =
          agent.replica().answer(batch, hashes, tier == null || !tier.hasWaitingWrites());
      if (counts.total() > 0) {
        count(counts, (System.nanoTime() - startNanos) / counts.total());
      }
      if (batch.hasNext()) {
        batch.answer(respond(batch.epoch(), batch.request(), caller, batch.id()));
      }
    }
  }

  /** Only for a node without a disk tier, where no request has to wait. */
  @Override
  public Reply respond(long epoch, Request request) {
    long startNanos = System.nanoTime();
    Reply reply = agent.replica().respond(epoch, request);
    count(request, System.nanoTime() - startNanos);
    return reply;
  }

  @Override
  public @Nullable Reply respond(long epoch, Request request, LinkServer.Caller caller, int id) {
    if (tier == null) {
      return respond(epoch, request);
    }
    long startNanos = System.nanoTime();
    LinkServer.Caller timed =
        new LinkServer.Caller() {
          @Override
          public boolean takesReplies() {
            return caller.takesReplies();
          }

          @Override
          public void answer(int id, Reply reply, Runnable copied) {
            countInTier(request, reply, startNanos, diskHits);
            caller.answer(id, reply, copied);
          }
        };
    Reply reply = tier.respond(epoch, request, timed, id);
    if (reply != null) {
      countInTier(request, reply, startNanos, memoryHits);
    }
    return reply;
  }

  private void countInTier(Request request, Reply reply, long startNanos, Timings.Series hits) {
    long nanos = System.nanoTime() - startNanos;
    count(request, nanos);
    if (request instanceof Request.Get get
        && get.countsAsUse()
        && reply instanceof Reply.Held held
        && !held.found().entry().tombstone()
        && !Request.Get.isFirstTry(get.maxValueBytes(), held.found().valueBytes())) {
      hits.observe(1, nanos);
    }
  }

  private void count(Request request, long nanos) {
    meterOf(request).add(1, nanos);
  }

  private void count(BatchCounts counts, long nanosEach) {
    gets.add(counts.gets, nanosEach);
    puts.add(counts.puts, nanosEach);
    deletes.add(counts.deletes, nanosEach);
    copies.add(counts.copies, nanosEach);
    if (tier != null) {
      memoryHits.observe(counts.hits, nanosEach);
    }
  }

  private RequestMeter meterOf(Request request) {
    if (request instanceof Request.Get get) {
      return get.countsAsUse() ? gets : copies;
    } else if (request instanceof Request.GetStart) {
      return gets;
    } else if (request instanceof Request.Put put) {
      return put.entry().tombstone() ? deletes : puts;
    }
    return Replica.writtenKey(request) == null ? copies : puts;
  }
}
