/**
 * All that a node keeps on disk. Start at {@link Persistence}. {@code DiskPersistence} owns the
 * thread that flushes the {@linkplain io.ringcache.auxiliary.disk.log log} of entries. {@code
 * StateFiles} keeps the node's vote, and a mark that <i>vouches</i> for the log: without it, a
 * restart does not trust the entries. {@link io.ringcache.auxiliary.disk.tier} serves values that
 * are only on disk. It uses {@code store}, and implements the {@code VoteStore} of {@code
 * membership}.
 */
package io.ringcache.auxiliary.disk;
