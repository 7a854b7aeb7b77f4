package io.ringcache.auxiliary.metrics;

import io.ringcache.auxiliary.disk.Persistence;
import io.ringcache.auxiliary.disk.log.LogStats;
import io.ringcache.auxiliary.disk.tier.DiskTier;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.TierStats;
import io.ringcache.common.metrics.Metrics;
import io.ringcache.common.probe.DiskStatus;

/** The state of a node's disk tier, for Prometheus. Without a tier, all of it is 0. */
public final class TierMetrics {
  private static final double NANOS_PER_HOUR = 3600e9;

  private final Store store;
  private final Persistence persistence;
  private final long startNanos = System.nanoTime();

  public TierMetrics(Store store, Persistence persistence) {
    this.store = store;
    this.persistence = persistence;
  }

  public void write(Metrics out) {
    TierStats held = store.tierStats();
    DiskStatus status = persistence.diskStatus();
    LogStats log = persistence.tier().isPresent() ? persistence.stats() : LogStats.NONE;
    out.gauge("auxiliary_disk_used_bytes", "Size of the tier's files.", log.diskBytes());
    out.gauge("auxiliary_disk_live_bytes", "The part of them that is current.", held.liveBytes());
    out.gauge("auxiliary_disk_max_bytes", "DISK_CAPACITY.", status.maxBytes());
    out.gauge(
        "auxiliary_disk_entries", "Entries whose value is only on disk.", held.entriesOnDisk());
    out.gauge("auxiliary_disk_index_bytes", "Memory that those take.", held.indexBytes());
    out.gauge(
        "auxiliary_disk_unwritten_bytes", "Memory that waits for the disk.", held.unwrittenBytes());
    out.counter("auxiliary_disk_promotion_total", "Values back in memory.", held.promotions());
    out.counter(
        "auxiliary_unread_eviction_total",
        "Evictions of entries never read.",
        held.unreadEvictions());
    out.counter(
        "auxiliary_disk_admitted_bytes_total",
        "Keys and values new to the disk.",
        log.admittedBytes());
    out.gauge(
        "auxiliary_disk_write_amplification",
        "Bytes written for each one admitted, since the start.",
        ratio((double) log.writtenBytes(), (double) log.admittedBytes()));
    out.gauge(
        "auxiliary_disk_turnover_per_hour",
        "How many times an hour the contents were replaced, since the start.",
        ratio(
            (double) log.admittedBytes(),
            held.liveBytes() * ((System.nanoTime() - startNanos) / NANOS_PER_HOUR)));

    DiskTier.IoStats ioStats =
        persistence.tier().map(DiskTier::ioStats).orElse(new DiskTier.IoStats(0, 0, 0, 0));
    out.gauge("auxiliary_disk_waiting", "Requests that wait for the disk.", ioStats.waiting());
    out.counter(
        "auxiliary_disk_held_write_total", "Writes that had to wait.", ioStats.heldWrites());
    out.counter(
        "auxiliary_disk_refusal_total", "Requests that waited too long.", ioStats.refusals());
    out.counter("auxiliary_disk_damage_total", "Reads of damaged records.", ioStats.damagedReads());
    boolean slow = status.state().equals(DiskStatus.SLOW);
    out.gauge("auxiliary_disk_slow", "1 while the disk is over DISK_LATENCY_LIMIT.", slow ? 1 : 0);
  }

  private static double ratio(double part, double whole) {
    return whole == 0 ? 0 : part / whole;
  }
}
