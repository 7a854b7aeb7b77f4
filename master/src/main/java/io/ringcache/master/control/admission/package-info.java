/**
 * Which nodes may be members, and as what they enter: new, returning, discovered, or as the first
 * of a cluster.
 *
 * <p>Start at {@code NodeAdmission}. It may use {@code probing} and {@code agreement}. The
 * membership loop runs all of it.
 */
package io.ringcache.master.control.admission;
