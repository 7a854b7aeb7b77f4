/**
 * A node's entries, outside the Java heap. Start at {@link Store}. A {@code Shard} has the lock and
 * the rules for versions. Its {@code ShardEntries} keeps a {@code HashTable} of entries, which lie
 * in an {@code Arena} as {@code EntryLayout} shows. The log takes changes through {@link
 * ChangeFeed}, and with a disk tier {@link TierFeed}.
 *
 * <p>To add an eviction policy, implement {@code EvictionPolicy} and choose it in the constructor
 * of {@code ShardEntries}. {@code LruList} is the model; {@code TieredEviction} is that of a disk
 * tier.
 *
 * <p>Of the project it uses only {@code common.entry}, and has no thread, clock or file. Any thread
 * may call it.
 */
package io.ringcache.auxiliary.store;
