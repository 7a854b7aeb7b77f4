package io.ringcache.auxiliary.metrics;

import io.ringcache.auxiliary.disk.Persistence;
import io.ringcache.auxiliary.disk.log.LogStats;
import io.ringcache.auxiliary.membership.NodeAgent;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreStats;
import io.ringcache.auxiliary.sync.Maintenance;
import io.ringcache.common.metrics.Metrics;

/** The state of a node, for Prometheus. */
public final class NodeMetrics {
  private NodeMetrics() {}

  public static void write(Metrics out, Store store, NodeAgent agent, Persistence persistence) {
    Maintenance maintenance = agent.maintenance();
    out.counter("auxiliary_hit_total", "Reads that found a live entry.", agent.replica().hits());
    out.counter("auxiliary_miss_total", "Reads that did not.", agent.replica().misses());
    StoreStats held = store.stats();
    out.gauge("auxiliary_entries", "Entries held.", held.entries());
    out.gauge("auxiliary_tombstones", "Recent deletes that are remembered.", held.tombstones());
    out.gauge("auxiliary_memory_used_bytes", "Memory that the entries take.", held.usedBytes());
    out.gauge("auxiliary_memory_max_bytes", "MAX_MEMORY.", held.maxBytes());
    out.counter("auxiliary_eviction_total", "Entries let go to make room.", held.evictions());
    out.counter("auxiliary_expiration_total", "Expired entries freed.", held.expirations());
    out.counter(
        "auxiliary_copied_total", "Entries fetched to catch up.", maintenance.copiedEntries());
    out.counter(
        "auxiliary_repaired_total", "Entries mended by repair.", maintenance.repairedEntries());

    out.counter(
        "auxiliary_restored_total",
        "Missing copies fetched because their key was in use.",
        maintenance.restoredEntries());

    LogStats log = persistence.stats();
    out.gauge("auxiliary_log_bytes", "Size of the log on disk.", log.diskBytes());
    out.counter("auxiliary_log_written_bytes_total", "Bytes appended.", log.writtenBytes());
    out.counter("auxiliary_log_flush_total", "Flushes that succeeded.", log.flushes());
    out.counter("auxiliary_log_failure_total", "Flushes that failed.", log.failures());
    out.counter("auxiliary_log_compaction_total", "Segments compacted.", log.compactions());
    boolean failing = !persistence.problem().isEmpty();
    out.gauge("auxiliary_disk_failing", "1 while the node cannot save.", failing ? 1 : 0);
  }
}
