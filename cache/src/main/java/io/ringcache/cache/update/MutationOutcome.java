package io.ringcache.cache.update;

import io.ringcache.common.entry.Mutation;

/**
 * How a {@link Mutation} ended.
 *
 * @param number that of its {@link Mutation.Effect}
 * @param version if it changed the key, the version that it left, as in an {@link UpdateOutcome}
 */
public record MutationOutcome(Mutation.Verdict verdict, long number, long version) {}
