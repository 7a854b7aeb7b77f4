/**
 * A master: it serves clients from the nodes, and holds no data. {@code Master} wires its three
 * parts, and is the only class that knows them all.
 *
 * <ul>
 *   <li>{@code protocol} turns HTTP, Redis and memcached requests into calls of the {@code Cache}
 *       interface.
 *   <li>{@code data} implements that interface: it carries reads and writes to the owners of their
 *       keys.
 *   <li>{@code control} agrees on who those owners are, and publishes that to the data path.
 * </ul>
 */
package io.ringcache.master;
