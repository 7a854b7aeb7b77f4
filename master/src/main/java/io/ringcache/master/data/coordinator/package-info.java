/**
 * Carries reads, writes, scans, counts and purges to the nodes, by the {@code Routing} that the
 * control part publishes. Start at {@code Coordinator}; {@code Write} has the replication
 * algorithm. It uses the link and {@code hotkeys}. Each data loop runs its own coordinator, which
 * {@code ClusterCache} picks for a caller; the simulation runs the same classes.
 */
package io.ringcache.master.data.coordinator;
