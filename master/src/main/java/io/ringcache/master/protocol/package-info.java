/**
 * The top part of the master: what clients speak. It reaches entries only through the module {@code
 * cache}, and knows nothing of rings, views or nodes. {@code ProtocolServers} opens the Redis and
 * memcached ports, on the thread that starts the master.
 */
package io.ringcache.master.protocol;
