/**
 * The binary protocol in which masters, and nodes that copy, send a {@link Request} to a node and
 * get a {@link Reply}. {@code Frames} shows the bytes. The caller's end is {@link LinkPool}; the
 * node's end is {@link LinkServer}, whose {@code ServerConnection} hands each request to a {@link
 * LinkServer.Responder}.
 *
 * <p>It knows neither the store nor the coordinator. Each connection belongs to one event loop,
 * which must not block.
 */
package io.ringcache.common.link;
