/**
 * Finds the most read keys, and keeps copies of them in the master under leases from the other
 * master. Start at {@code HotKeyCache}. It uses only {@code common}. Any thread may call it; its
 * timers run on the membership loop.
 */
package io.ringcache.master.data.hotkeys;
