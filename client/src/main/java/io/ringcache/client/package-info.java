/**
 * The Java client. Start at {@link io.ringcache.client.RingcacheClient}. Any thread may call.
 *
 * <p>{@code DataOperations} and {@code KeyspaceOperations} turn calls into HTTP requests, and
 * answers into the public types. The package {@code internal} sends them. The client uses no other
 * module.
 */
package io.ringcache.client;
