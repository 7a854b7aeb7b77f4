package io.ringcache.client;

/**
 * A key that is read very often.
 *
 * @param shadowed whether its reads are spread beyond its owners
 */
public record HotKey(Key key, long readsPerSecond, boolean shadowed) {}
