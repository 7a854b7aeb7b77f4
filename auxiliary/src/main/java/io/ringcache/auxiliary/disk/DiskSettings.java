package io.ringcache.auxiliary.disk;

import io.ringcache.auxiliary.disk.tier.TierSettings;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Where a node keeps its files, and how often it syncs them; zero turns that off.
 *
 * @param tier null without a disk tier
 */
public record DiskSettings(
    Path dataDir, String id, Duration snapshotInterval, @Nullable TierSettings tier) {}
