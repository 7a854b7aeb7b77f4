package io.ringcache.auxiliary.metrics;

import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.prometheus.client.Histogram;
import io.ringcache.auxiliary.membership.NodeAgent;
import io.ringcache.common.link.LinkServer;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import java.util.List;
import java.util.function.Function;

/** Puts a node's replica behind its link, and counts and times what is asked of it. */
public final class MeteredResponder implements LinkServer.Responder {
  private static final double NANOS_PER_SECOND = 1e9;

  private record RequestMeter(Counter.Child requests, Histogram.Child seconds) {}

  private final NodeAgent agent;
  private final RequestMeter gets;
  private final RequestMeter puts;
  private final RequestMeter deletes;
  private final RequestMeter copies;

  public MeteredResponder(NodeAgent agent, CollectorRegistry registry) {
    this.agent = agent;
    Counter requests =
        Counter.build("auxiliary_request_total", "Requests over the link.")
            .labelNames("method")
            .withoutExemplars()
            .register(registry);
    Histogram seconds =
        Histogram.build("auxiliary_response_time_seconds", "Time to answer one of them.")
            .labelNames("method")
            .buckets(0.000_001, 0.000_01, 0.000_1, 0.001, 0.01, 0.1, 1)
            .withoutExemplars()
            .register(registry);
    Function<String, RequestMeter> meter =
        name -> new RequestMeter(requests.labels(name), seconds.labels(name));
    this.gets = meter.apply("GET");
    this.puts = meter.apply("PUT");
    this.deletes = meter.apply("DELETE");
    this.copies = meter.apply("COPY");
  }

  @Override
  public long incarnation() {
    return agent.incarnation();
  }

  @Override
  public void expect(List<Request> requests) {
    agent.replica().expect(requests);
  }

  @Override
  public Reply respond(long epoch, Request request) {
    long startNanos = System.nanoTime();
    Reply reply = agent.replica().respond(epoch, request);
    count(request, (System.nanoTime() - startNanos) / NANOS_PER_SECOND);
    return reply;
  }

  void count(Request request, double seconds) {
    RequestMeter meter = meterOf(request);
    meter.requests().inc();
    meter.seconds().observe(seconds);
  }

  private RequestMeter meterOf(Request request) {
    if (request instanceof Request.Get get) {
      return get.countsAsUse() ? gets : copies;
    } else if (request instanceof Request.Put put) {
      return put.entry().tombstone() ? deletes : puts;
    } else if (request instanceof Request.ListKeys
        || request instanceof Request.DigestKeys
        || request instanceof Request.Barrier) {
      return copies;
    }
    return puts;
  }
}
