/**
 * The primary's judgement of which nodes are down, and when they may come back. A wrong call costs
 * copying, never a stale read.
 *
 * <p>Start at {@code FailureDetector}. It may use {@code probing}, {@code agreement} and {@code
 * admission}. The membership loop runs all of it.
 */
package io.ringcache.master.control.detection;
