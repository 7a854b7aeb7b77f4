/**
 * A node's background work: catching up on keys ({@code CatchUp}), comparing copies with other
 * nodes ({@code Repair}), replacing damaged values, and freeing what has expired or moved away.
 * Start at {@link Maintenance}. It uses {@code store} and {@code replica}, and asks other nodes
 * over the link. It runs on the maintenance loop, in the small steps of a {@code PacedTask}.
 */
package io.ringcache.auxiliary.sync;
