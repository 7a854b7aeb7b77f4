package io.ringcache.master.protocol.tcp;

import io.prometheus.client.Counter;
import io.prometheus.client.Gauge;
import io.ringcache.common.metrics.Timings;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** The figures of one protocol server. Any thread may call it. */
public final class ProtocolMetrics {

  private final String protocol;
  private final Map<String, Counter.Child> commands = new ConcurrentHashMap<>();
  private final Function<String, Counter.Child> newCommandCounter;
  private final Counter.Child errors;
  private final Timings.Series times;
  private final Counter.Child hits;
  private final Counter.Child misses;
  private final Gauge.Child connections;
  private final Counter.Child turnedAway;
  private final long startNanos = System.nanoTime();

  ProtocolMetrics(ProtocolMetricFamilies all, String protocol) {
    this.protocol = protocol;
    newCommandCounter = name -> all.commands.labels(protocol, name);
    errors = all.errors.labels(protocol);
    times = all.times.of(protocol);
    hits = all.lookups.labels(protocol, "hit");
    misses = all.lookups.labels(protocol, "miss");
    connections = all.connections.labels(protocol);
    turnedAway = all.turnedAway.labels(protocol);
  }

  public long uptimeSeconds() {
    return TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos);
  }

  public long connectionCount() {
    return (long) connections.get();
  }

  public long commandCount() {
    return commands.values().stream().mapToLong(counter -> (long) counter.get()).sum();
  }

  public long hitCount() {
    return (long) hits.get();
  }

  public long missCount() {
    return (long) misses.get();
  }

  void countCommands(String name, int count, boolean failed, long nanosEach) {
    Counter.Child counter = commands.get(name);
    (counter != null ? counter : commands.computeIfAbsent(name, newCommandCounter)).inc(count);
    times.observe(count, nanosEach);
    if (failed) {
      errors.inc(count);
    }
  }

  void countLookups(int keys, int found) {
    if (found > 0) {
      hits.inc(found);
    }
    if (found < keys) {
      misses.inc(keys - found);
    }
  }

  void countConnections(int change) {
    connections.inc(change);
  }

  void countTurnedAway() {
    turnedAway.inc();
  }

  String protocol() {
    return protocol;
  }
}
