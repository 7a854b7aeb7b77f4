/**
 * The memcached text protocol, classic and meta. Start at {@code MemcachedProtocol}, which lists
 * the commands. It uses {@code protocol.tcp}, and runs on the connection's data loop.
 */
package io.ringcache.master.protocol.memcached;
