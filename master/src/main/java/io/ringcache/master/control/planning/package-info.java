/**
 * Makes the primary's next view from failures, joins, admin commands and the progress of copying.
 *
 * <p>Start at {@code ViewPlanner.next}. It may use {@code probing}, {@code agreement}, {@code
 * admission}, {@code detection} and {@code routing}. The membership loop runs all of it.
 */
package io.ringcache.master.control.planning;
