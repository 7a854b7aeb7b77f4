package io.ringcache.cache.update;

import io.ringcache.common.entry.Entry;
import org.jspecify.annotations.Nullable;

/**
 * How an {@link Update} ended.
 *
 * <p>If a later update of the same batch replaced {@code before} or {@code after}, that entry was
 * never written. It then has a version that the key will not have again, as a replaced entry does.
 *
 * @param before the live entry that the update was applied to, or null if there was none
 * @param after the live entry that it left, or null if there is none
 * @param changed whether the update asked for a change
 */
public record UpdateOutcome(@Nullable Entry before, @Nullable Entry after, boolean changed) {}
