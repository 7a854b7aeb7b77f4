package io.ringcache.auxiliary;

import io.ringcache.auxiliary.disk.tier.TierSettings;
import io.ringcache.auxiliary.store.EvictionSettings;
import io.ringcache.common.security.SecuritySettings;
import io.ringcache.common.settings.Address;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How one node is configured; docs/settings.md describes each part.
 *
 * @param port 0 takes any free port, as does a {@code linkPort} of 0
 * @param advertised null means the bound address, and a port of 0 the bound port
 * @param zone empty if there is none
 * @param maxEntries {@link Long#MAX_VALUE} if only memory limits the node
 * @param snapshotInterval zero turns persistence off
 * @param tier null without a disk tier
 */
public record NodeSettings(
    String id,
    String bind,
    int port,
    int linkPort,
    @Nullable Address advertised,
    String zone,
    List<Address> masters,
    long maxMemoryBytes,
    long maxEntries,
    EvictionSettings eviction,
    Path dataDir,
    Duration snapshotInterval,
    long rebalanceBytesPerSecond,
    Duration handoffTimeout,
    SecuritySettings security,
    @Nullable TierSettings tier) {}
