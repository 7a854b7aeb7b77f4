/**
 * What a node reports to Prometheus: {@link NodeMetrics}, and {@link TierMetrics} for the disk
 * tier. They read the other packages' counters at each scrape, on an HTTP thread. Requests are
 * counted by {@code NodeResponder}.
 */
package io.ringcache.auxiliary.metrics;
