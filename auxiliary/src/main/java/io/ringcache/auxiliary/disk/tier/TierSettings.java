package io.ringcache.auxiliary.disk.tier;

import io.ringcache.auxiliary.disk.log.Disk;
import java.time.Duration;
import java.util.function.UnaryOperator;

/**
 * How a disk tier is configured.
 *
 * @param latencyLimit the disk is slow once its median latency has stayed above this for the window
 * @param files stands between the node and its segment files; tests make them slow or failing
 */
public record TierSettings(
    DiskCapacity capacity,
    Duration latencyLimit,
    Duration latencyWindow,
    UnaryOperator<Disk> files) {
  public TierSettings(DiskCapacity capacity, Duration latencyLimit, Duration latencyWindow) {
    this(capacity, latencyLimit, latencyWindow, UnaryOperator.identity());
  }
}
