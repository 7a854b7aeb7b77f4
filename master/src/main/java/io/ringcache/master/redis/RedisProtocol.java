package io.ringcache.master.redis;

import io.ringcache.master.coordinator.CacheException;
import io.ringcache.master.wire.Backend;
import io.ringcache.master.wire.DoorMetrics;
import io.ringcache.master.wire.Protocol;
import io.ringcache.master.wire.Refusal;
import io.ringcache.master.wire.Reply;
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
  private final Map<String, Spec> served = new HashMap<>();
  private final AtomicLong sessionIds = new AtomicLong();

  public RedisProtocol(Backend backend, DoorMetrics metrics) {
    this.backend = backend;
    Stream.of(
            new ValueCommands(backend.maxValueBytes()).specs(),
            KeyCommands.specs(),
            new KeyspaceCommands().specs(),
            new ConnectionCommands(backend.guard()).specs(),
            new ServerCommands(metrics, served, backend.maxValueBytes()).specs())
        .flatMap(List::stream)
        .forEach(spec -> served.put(spec.name(), spec));
  }

  @Override
  public Decoder newDecoder() {
    return new RespDecoder(backend.maxValueBytes());
  }

  @Override
  public Session newSession() {
    return new RedisSession(served, sessionIds.incrementAndGet(), !backend.guard().guardsData());
  }

  @Override
  public Reply error(RuntimeException failure) {
    String code = "ERR";
    if (failure instanceof Refusal refusal && refusal.code() != null) {
      code = refusal.code();
    } else if (failure instanceof CacheException cause
        && cause.kind() == CacheException.Kind.UNAVAILABLE) {
      code = "TRYAGAIN";
    }
    return Reply.line("-" + code + " " + failure.getMessage());
  }
}
