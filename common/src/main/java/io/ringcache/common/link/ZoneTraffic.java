package io.ringcache.common.link;

import io.ringcache.common.metrics.Metrics;
import io.ringcache.common.view.Member;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/**
 * The bytes on the links that a process has opened, both ways, by where the node at the other end
 * is. Only the caller counts them, so a sum over all processes has each byte once.
 */
public final class ZoneTraffic {
  private final String zone;
  private final LongAdder same = new LongAdder();
  private final LongAdder other = new LongAdder();
  private final LongAdder unknown = new LongAdder();

  /** For a process in this zone, which is empty if it has none. */
  public ZoneTraffic(String zone) {
    this.zone = zone;
  }

  public void write(Metrics out, String name) {
    out.counters(
        name,
        "Bytes sent and received over links to nodes, by the node's zone against this one.",
        "zone",
        Map.of("same", same.sum(), "other", other.sum(), "unknown", unknown.sum()));
  }

  LongAdder with(Member node) {
    if (zone.isEmpty() || node.zone().isEmpty()) {
      return unknown;
    }
    return zone.equals(node.zone()) ? same : other;
  }
}
