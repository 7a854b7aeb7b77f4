package io.ringcache.master;

import io.netty.channel.EventLoopGroup;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.common.settings.Address;
import io.ringcache.common.settings.StartupException;
import io.ringcache.master.memcached.MemcachedProtocol;
import io.ringcache.master.redis.RedisProtocol;
import io.ringcache.master.wire.Backend;
import io.ringcache.master.wire.Door;
import io.ringcache.master.wire.DoorMetrics;
import io.ringcache.master.wire.Protocol;
import io.ringcache.master.wire.WireMetrics;
import java.io.IOException;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The Redis and memcached listeners of a running master. */
final class Doors implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Doors.class);

  enum Kind {
    REDIS,
    MEMCACHED
  }

  private record Open(Door door, int port) {}

  private final EventLoopGroup loops;
  private final Map<Kind, Open> open = new ConcurrentHashMap<>();

  Doors(EventLoopGroup loops) {
    this.loops = loops;
  }

  /** Opens those that are configured, or throws a {@link StartupException}. */
  void open(MasterSettings settings, Backend backend, CollectorRegistry registry) {
    WireMetrics allMetrics = new WireMetrics(registry);
    for (Kind kind : Kind.values()) {
      DoorSettings.Port port =
          kind == Kind.REDIS ? settings.doors().redis() : settings.doors().memcached();
      if (port != null) {
        DoorMetrics metrics = allMetrics.of(kind.name().toLowerCase(Locale.ROOT));
        Protocol protocol =
            kind == Kind.REDIS
                ? new RedisProtocol(backend, metrics)
                : new MemcachedProtocol(backend, metrics);
        listen(
            kind,
            new Door(protocol, backend, metrics, Door.maxConnections()),
            settings.bind(),
            port);
      }
    }
  }

  Optional<Integer> portOf(Kind kind) {
    return Optional.ofNullable(open.get(kind)).map(Open::port);
  }

  @Override
  public void close() {
    open.values().forEach(it -> it.door().close());
  }

  private void listen(Kind kind, Door door, String bind, DoorSettings.Port wanted) {
    try {
      int port = door.listen(loops, bind, wanted.number());
      open.put(kind, new Open(door, port));
      log.info("{}_PORT is {}", kind, port);
    } catch (IOException e) {
      String trouble =
          "%s_PORT: cannot listen on %s: %s"
              .formatted(kind, new Address(bind, wanted.number()), e.getMessage());
      if (!wanted.skippedIfTaken()) {
        throw new StartupException(trouble, e);
      }
      log.warn("{}; going on without it", trouble);
    }
  }
}
