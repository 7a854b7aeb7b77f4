/**
 * What read-through keeps in the cluster, under reserved keys: answers, slices, the markers of
 * tags, and the leases that let one caller fetch for all. Start at {@link
 * io.ringcache.readthrough.store.ResponseStore}; {@link
 * io.ringcache.readthrough.store.OriginStorage} holds the parts together.
 *
 * <p>It uses the cache's interface, {@code rules} and {@code body}, and calls no origin. Any thread
 * may call it, and no call blocks.
 */
package io.ringcache.readthrough.store;
