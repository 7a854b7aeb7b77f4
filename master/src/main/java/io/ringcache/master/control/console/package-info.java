/**
 * The web page at {@code /ui}, and the {@code /stats} and {@code /events} behind it.
 *
 * <p>Start at {@code Console}. It may use {@code Membership} and {@code reporting}, and wraps the
 * cache to count writes. HTTP threads run its routes; the membership loop notes the events.
 */
package io.ringcache.master.control.console;
