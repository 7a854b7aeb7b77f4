/**
 * A store's entries as an append-only log of segment files; docs/file-format.md has the bytes.
 * Start at {@link StoreLog}. It uses only {@code store} of this module, and has no thread: the
 * log's thread writes, and any thread may use a {@link ValueReader}.
 *
 * <p>Both logs share the format, {@code LogWriter}, {@code Replay} and the handling of failures.
 * They stay two because they make opposite trades:
 *
 * <ul>
 *   <li>{@link SnapshotLog} is a copy of memory. An entry needs only a dirty bit and a 6-bit
 *       segment mark, writers never wait, {@code Compactor} loses nothing, and any trouble is cured
 *       by writing the log anew.
 *   <li>{@link TierLog} has values that memory has not, so it cannot be written anew. An entry
 *       needs 12 more bytes for its location and reads, writers wait for it, each segment has an
 *       index, and {@code Reclaimer} evicts to keep within a quota.
 * </ul>
 *
 * <p>One log for both would put those bytes and that waiting on every node.
 */
package io.ringcache.auxiliary.disk.log;
