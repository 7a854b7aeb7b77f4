package io.ringcache.master.protocol.redis;

import io.ringcache.cache.CacheException;
import io.ringcache.master.protocol.tcp.Backend;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.master.protocol.tcp.CommandReply;
import io.ringcache.master.protocol.tcp.Protocol;
import io.ringcache.master.protocol.tcp.ProtocolMetrics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** The Redis protocol, RESP2 and RESP3, for strings; docs/protocols.md lists the commands. */
public final class RedisProtocol implements Protocol {
  /** The Redis whose commands these are. Clients choose by it what they may send. */
  static final String VERSION = "7.0.0";

  private final Backend backend;
  private final Map<String, RedisCommandSpec> served = new HashMap<>();
  private final AtomicLong sessionIds = new AtomicLong();

  public RedisProtocol(Backend backend, ProtocolMetrics metrics) {
    this.backend = backend;
    Stream.of(
            new ValueCommands(backend.maxValueBytes()).specs(),
            KeyCommands.specs(),
            new KeyspaceCommands().specs(),
            new ConnectionCommands(backend.access()).specs(),
            new RedisServerCommands(metrics, served, backend.maxValueBytes()).specs())
        .flatMap(List::stream)
        .forEach(spec -> served.put(spec.name(), spec));
  }

  @Override
  public Decoder newDecoder() {
    return new RespDecoder(backend.maxValueBytes());
  }

  @Override
  public Session newSession() {
    return new RedisSession(
        served, sessionIds.incrementAndGet(), !backend.access().requiresDataToken());
  }

  @Override
  public CommandReply error(RuntimeException failure) {
    String code = "ERR";
    if (failure instanceof BadCommandException refusal && refusal.code() != null) {
      code = refusal.code();
    } else if (failure instanceof CacheException cause
        && cause.kind() == CacheException.Kind.UNAVAILABLE) {
      code = "TRYAGAIN";
    }
    return CommandReply.line("-" + code + " " + failure.getMessage());
  }
}
