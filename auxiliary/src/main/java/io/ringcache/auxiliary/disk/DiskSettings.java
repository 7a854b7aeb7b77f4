package io.ringcache.auxiliary.disk;

import java.nio.file.Path;
import java.time.Duration;

/** Where a node keeps its files, and how often it syncs them; zero turns that off. */
public record DiskSettings(Path dataDir, String id, Duration snapshotInterval) {}
