/**
 * What the Redis and memcached servers share: connections, pipelining, and the bounds on a client's
 * memory. Start at {@code Connection}. A {@code Protocol} decodes requests into {@code Command}s,
 * which reach the cache through a {@code CommandContext}. It uses the module {@code cache}, and
 * neither protocol. Each connection stays on one data loop.
 */
package io.ringcache.master.protocol.tcp;
