package io.ringcache.master.control.reporting;

import io.ringcache.common.metrics.Metrics;
import io.ringcache.master.control.reporting.ClusterReport.NodeLine;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;

/** The cluster as this master sees it, for Prometheus. */
public final class ClusterMetrics {
  private ClusterMetrics() {}

  public static void write(Metrics out, ClusterReport report) {
    out.gauge("master_epoch", "Epoch of the view.", report.epoch());
    out.gauge("master_primary", "1 on the primary.", report.role().equals("primary") ? 1 : 0);
    out.gauge("master_ready", "1 while this master can serve.", report.ready() ? 1 : 0);
    out.gauge("master_problems", "Problems listed by /cluster.", report.problems().size());
    out.gauge("master_rebalance_progress", "Copying done, from 0 to 1.", report.progress());

    Map<String, Integer> statuses = new LinkedHashMap<>();
    ClusterReport.STATUSES.forEach(it -> statuses.put(it, it.equals(report.status()) ? 1 : 0));
    out.gauges("master_cluster_status", "1 for the present status.", "status", statuses);

    Map<String, Integer> alive = new TreeMap<>();
    Map<String, Integer> inSync = new TreeMap<>();
    for (NodeLine node : report.nodes()) {
      String name = node.id().isEmpty() ? node.addr().toString() : node.id();
      alive.put(name, node.alive() ? 1 : 0);
      inSync.put(name, node.alive() && node.share() > 0 ? 1 : 0);
    }
    out.gauges("master_node_up", "1 while the node answers.", "node", alive);
    out.gauges("master_node_serving", "1 while the node is read from.", "node", inSync);

    ClusterReport.SecondCopy copies = report.secondCopy();
    Map<String, Double> shares =
        copies == null ? Map.of() : Map.of("entries", copies.entries(), "hits", copies.hits());
    out.gauges(
        "master_second_copy_ratio",
        "Share of the entries, or of the hits, that have a second copy.",
        "of",
        new TreeMap<>(shares));
    Map<String, Double> estimates = new LinkedHashMap<>();
    report
        .sizing()
        .forEach(
            it ->
                estimates.put(
                    String.valueOf(it.memory()).replaceFirst("\\.0$", ""), it.missRatio()));
    out.gauges(
        "master_estimated_miss_ratio",
        "Share of the reads that would miss with so many times the memory.",
        "memory",
        estimates);
  }
}
