package io.ringcache.cache;

/**
 * How a write ended.
 *
 * @param applied false if its condition did not hold
 * @param existed whether the key had a live value before
 * @param version the version that was written, if it was applied. On the condition {@code NEVER},
 *     that of the live value.
 */
public record WriteOutcome(boolean applied, boolean existed, long version) {}
