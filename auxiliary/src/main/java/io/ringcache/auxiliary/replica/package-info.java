/**
 * Applies the link's requests to the store, if they were sent under the view that the node holds.
 * Start at {@link Replica}; {@code Decider} has the conditional writes. It uses only {@code store}
 * of this module. Any thread may call it, mostly the link's loops, and it never waits for the disk.
 */
package io.ringcache.auxiliary.replica;
