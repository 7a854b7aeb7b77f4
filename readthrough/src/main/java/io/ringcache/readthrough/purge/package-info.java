/**
 * {@code POST /purge}, by prefix, tag or URL, or of everything. Start at {@link
 * io.ringcache.readthrough.purge.PurgeRoutes}.
 *
 * <p>It calls {@code ReadThrough} and the cache's {@code Keyspace}. A request begins on a thread of
 * the HTTP server, and holds none while it waits.
 */
package io.ringcache.readthrough.purge;
