/**
 * {@link Metrics} reports values to Prometheus that are read at each scrape, on an HTTP thread. It
 * uses no other package.
 */
package io.ringcache.common.metrics;
