/**
 * An HTTP cache in front of the configured origins, which keeps their answers in the cluster. Start
 * at {@link io.ringcache.readthrough.ReadThrough}. For each request, {@code ReadThroughLookup}
 * decides between a stored answer and the origin, {@code Refresh} fetches and stores, and {@code
 * ResponseSender} sends.
 *
 * <p>It reaches the cluster only through {@code io.ringcache.cache}. A request's steps run one
 * after the other, on whichever thread completed the last, often an event loop, so none may block.
 */
package io.ringcache.readthrough;
