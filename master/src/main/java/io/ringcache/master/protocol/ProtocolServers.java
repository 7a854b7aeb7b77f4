package io.ringcache.master.protocol;

import io.netty.channel.EventLoopGroup;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.common.settings.Address;
import io.ringcache.common.settings.StartupException;
import io.ringcache.master.protocol.memcached.MemcachedProtocol;
import io.ringcache.master.protocol.redis.RedisProtocol;
import io.ringcache.master.protocol.tcp.Backend;
import io.ringcache.master.protocol.tcp.Protocol;
import io.ringcache.master.protocol.tcp.ProtocolMetricFamilies;
import io.ringcache.master.protocol.tcp.ProtocolMetrics;
import io.ringcache.master.protocol.tcp.ProtocolServer;
import java.io.IOException;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The Redis and memcached listeners of a running master. */
public final class ProtocolServers implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(ProtocolServers.class);

  public enum Kind {
    REDIS,
    MEMCACHED
  }

  private record Listening(ProtocolServer server, int port) {}

  private final EventLoopGroup loops;
  private final Map<Kind, Listening> open = new ConcurrentHashMap<>();

  public ProtocolServers(EventLoopGroup loops) {
    this.loops = loops;
  }

  /** Opens those that are configured, or throws a {@link StartupException}. */
  public void open(
      ProtocolSettings ports, String bind, Backend backend, CollectorRegistry registry) {
    ProtocolMetricFamilies allMetrics = new ProtocolMetricFamilies(registry);
    for (Kind kind : Kind.values()) {
      ProtocolSettings.Port port = kind == Kind.REDIS ? ports.redis() : ports.memcached();
      if (port != null) {
        ProtocolMetrics metrics = allMetrics.of(kind.name().toLowerCase(Locale.ROOT));
        Protocol protocol =
            kind == Kind.REDIS
                ? new RedisProtocol(backend, metrics)
                : new MemcachedProtocol(backend, metrics);
        listen(
            kind,
            new ProtocolServer(protocol, backend, metrics, ProtocolServer.maxConnections()),
            bind,
            port);
      }
    }
  }

  public Optional<Address> addressOf(Kind kind, String host) {
    return Optional.ofNullable(open.get(kind)).map(it -> new Address(host, it.port()));
  }

  @Override
  public void close() {
    open.values().forEach(it -> it.server().close());
  }

  private void listen(Kind kind, ProtocolServer server, String bind, ProtocolSettings.Port wanted) {
    try {
      int port = server.listen(loops, bind, wanted.number());
      open.put(kind, new Listening(server, port));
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
