/**
 * The HTTP routes for entries. Start at {@code DataRoutes}; {@code HttpExchange} carries one
 * request to its endpoint and the answer back. It uses the module {@code cache} and the HTTP server
 * of {@code common}. Nothing here blocks: a request begins on a thread of Jetty and usually ends on
 * a data loop.
 */
package io.ringcache.master.protocol.http;
