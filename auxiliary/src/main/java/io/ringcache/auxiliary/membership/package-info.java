/**
 * A node's part in the cluster: it votes on views, follows them, and says whether it is ready.
 * Start at {@link NodeAgent}. It drives {@code sync} and {@code replica}, and reaches the disk only
 * through {@link VoteStore}. It has no thread or socket: the maintenance loop calls it.
 */
package io.ringcache.auxiliary.membership;
