/**
 * Bounds the memory that a master's requests in flight hold. Start at {@link
 * io.ringcache.cache.budget.MemoryBudget}; {@link io.ringcache.cache.budget.BudgetedReads} reads
 * values of unknown size within it.
 *
 * <p>It uses only the cache's interface and {@code common}. It has no thread of its own: a request
 * that had to wait for room goes on from the executor that it named.
 */
package io.ringcache.cache.budget;
