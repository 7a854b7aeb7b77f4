/**
 * Whom a master probes and what they last answered, with the settings and the waits that membership
 * goes by.
 *
 * <p>Start at {@code Roster}. {@code Reachability} compares it with what the other master reports.
 * It uses no other package of the master. The membership loop runs it; {@code HttpProber} brings
 * answers back to that loop.
 */
package io.ringcache.master.control.probing;
