/**
 * Turns the view and the lease into the {@code Routing} that requests go by.
 *
 * <p>Start at {@code RoutingPublisher}. It may use {@code probing}, {@code agreement} and the
 * coordinator's {@code Routing}. The membership loop runs it, and any thread may read the routing.
 */
package io.ringcache.master.control.routing;
