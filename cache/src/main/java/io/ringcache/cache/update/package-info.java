/**
 * Atomic read-modify-write, for counters, appends and changes of ttl. Start at {@link
 * io.ringcache.cache.update.Updates}.
 *
 * <p>It uses only the cache's interface, {@code budget} and {@code common}. It has no thread of its
 * own: it runs on the caller's, and on those that complete the cache's futures.
 */
package io.ringcache.cache.update;
