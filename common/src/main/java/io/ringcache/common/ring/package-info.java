/**
 * Consistent hashing: start at {@link Ring}. {@link Arcs} is a set of positions on it. It knows
 * nothing of health or addresses, and uses only {@code entry}. All of it is immutable.
 */
package io.ringcache.common.ring;
