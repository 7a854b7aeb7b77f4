package io.ringcache.client;

/**
 * What the cluster accepts, and its clock. Times are milliseconds since 1970.
 *
 * @param nowMillis the cluster's time when it answered, which is what expiry goes by
 */
public record Limits(int maxKeyBytes, int maxValueBytes, long maxExpiryMillis, long nowMillis) {}
