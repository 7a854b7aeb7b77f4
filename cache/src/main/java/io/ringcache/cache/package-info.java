/**
 * The cache as its callers see it. Start at {@link io.ringcache.cache.Cache}, for given keys;
 * {@link io.ringcache.cache.Keyspace} is for all keys at once. A master's data path implements
 * both, and its protocols and read-through call them.
 *
 * <p>It uses only {@code common}. Any thread may call, and futures usually complete on an event
 * loop.
 */
package io.ringcache.cache;
