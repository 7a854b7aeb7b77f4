package io.ringcache.cache;

import io.ringcache.common.entry.Mutation;
import java.util.List;

/**
 * How the mutations of one call ended.
 *
 * @param effects one for each mutation, in their order
 * @param write it was applied if any of them changed the key
 */
public record MutationReport(List<Mutation.Effect> effects, WriteOutcome write) {}
