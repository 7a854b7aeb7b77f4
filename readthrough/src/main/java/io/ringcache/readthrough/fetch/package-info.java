/**
 * Requests to origins: which URLs and headers may pass, time-outs, the circuit breaker and the
 * metrics. Start at {@link io.ringcache.readthrough.fetch.OriginClient}.
 *
 * <p>It uses {@code body} and {@code rules}, and stores nothing. It is the only part of
 * read-through that blocks, on a pool of threads for each origin.
 */
package io.ringcache.readthrough.fetch;
