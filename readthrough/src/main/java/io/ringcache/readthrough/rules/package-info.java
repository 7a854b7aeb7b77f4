/**
 * HTTP's rules for caching, ranges and validators (RFC 9110, 9111 and 5861). Start at {@link
 * io.ringcache.readthrough.rules.Cacheability}, for what may be stored, and {@link
 * io.ringcache.readthrough.rules.Freshness}, for how long it may be used.
 *
 * <p>These are pure functions of headers and times. They use no other part of read-through, and any
 * thread may call them.
 */
package io.ringcache.readthrough.rules;
