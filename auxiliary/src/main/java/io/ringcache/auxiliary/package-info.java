/**
 * A cache node. Start at {@link Node}, which wires the packages below to their threads. The module
 * uses only {@code common}.
 *
 * <p>A write goes from the link to the disk like this:
 *
 * <ol>
 *   <li>On a loop of the link, {@code ServerConnection} hands it to {@code NodeResponder}, in a
 *       {@code RequestBatch}. With a disk tier it then passes {@code TierDispatcher}, which holds
 *       it while the disk is behind.
 *   <li>{@code Replica} checks that it was sent under the node's view.
 *   <li>{@code Store.put} picks the {@code Shard}, which compares versions. {@code ShardEntries}
 *       makes room and stores it, and it is noted as unwritten. The reply leaves now.
 *   <li>Later, the thread of {@code DiskPersistence} flushes the {@code StoreLog}. That takes the
 *       entry from {@code ChangeFeed}, or {@code TierFeed} with a disk tier, and {@code LogWriter}
 *       appends it to a segment file and syncs.
 * </ol>
 *
 * <p>To change what is evicted, see {@link io.ringcache.auxiliary.store}.
 */
package io.ringcache.auxiliary;
