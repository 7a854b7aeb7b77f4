package io.ringcache.master.protocol.tcp;

import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.prometheus.client.Gauge;
import io.ringcache.common.metrics.Timings;

/** The metrics of a master's protocol servers. Every label value is from a fixed set. */
public final class ProtocolMetricFamilies {
  private static final double[] BUCKET_SECONDS = {
    0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10
  };

  final Counter commands;
  final Counter errors;
  final Timings times;
  final Counter lookups;
  final Gauge connections;
  final Counter turnedAway;

  public ProtocolMetricFamilies(CollectorRegistry registry) {
    commands =
        counter("master_command_total", "Redis and memcached commands.", "protocol", "command")
            .register(registry);
    errors =
        counter("master_command_error_total", "Commands that ended in an error.", "protocol")
            .register(registry);
    times =
        Timings.in(
            registry,
            "master_command_seconds",
            "Time from a command's start to its reply.",
            "protocol",
            BUCKET_SECONDS);
    lookups =
        counter("master_command_lookup_total", "Keys read by commands.", "protocol", "result")
            .register(registry);
    connections =
        Gauge.build("master_connections", "Open Redis and memcached connections.")
            .labelNames("protocol")
            .register(registry);
    turnedAway =
        counter("master_turned_away_total", "Connections closed for a fault or limit.", "protocol")
            .register(registry);
  }

  public ProtocolMetrics of(String protocol) {
    return new ProtocolMetrics(this, protocol);
  }

  private static Counter.Builder counter(String name, String help, String... labels) {
    return Counter.build(name, help).labelNames(labels).withoutExemplars();
  }
}
