/**
 * Serves the requests that need the disk on a node with DISK_CAPACITY, and judges the disk's
 * health. Start at {@link DiskTier}, then {@code TierDispatcher}. It uses {@code replica}, {@code
 * store} and {@code disk.log}. The link's loops call it and never block: values are read on the
 * threads {@code disk-read}, and writes that had to wait are applied on {@code disk-wait}.
 */
package io.ringcache.auxiliary.disk.tier;
