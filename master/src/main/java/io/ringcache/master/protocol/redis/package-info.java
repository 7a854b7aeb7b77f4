/**
 * The Redis protocol. To add a command, give it a {@code RedisCommandSpec} in the {@code specs()}
 * of its group, such as {@code ValueCommands} or {@code KeyCommands}; {@code RedisProtocol} gathers
 * the groups. Then list it in docs/protocols.md, and add it to the transcript redis.txt in the
 * tests. It uses {@code protocol.tcp}, and runs on the connection's data loop.
 */
package io.ringcache.master.protocol.redis;
