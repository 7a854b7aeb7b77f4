package io.ringcache.cli.embedded;

import static java.util.Objects.requireNonNull;

import io.ringcache.auxiliary.NodeSettings;
import io.ringcache.auxiliary.disk.log.Disk;
import io.ringcache.auxiliary.disk.tier.TierSettings;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Set;

/** Stands between a node and its real segment files, and can make them slow or failing. */
final class FaultyFiles {
  volatile long delayMillis;
  volatile boolean failing;

  NodeSettings under(NodeSettings settings) {
    TierSettings tier = requireNonNull(settings.tier());
    return new NodeSettings(
        settings.id(),
        settings.bind(),
        settings.port(),
        settings.linkPort(),
        settings.advertised(),
        settings.zone(),
        settings.masters(),
        settings.maxMemoryBytes(),
        settings.maxEntries(),
        settings.eviction(),
        settings.dataDir(),
        settings.snapshotInterval(),
        settings.rebalanceBytesPerSecond(),
        settings.handoffTimeout(),
        settings.security(),
        new TierSettings(
            tier.capacity(),
            tier.latencyLimit(),
            tier.latencyWindow(),
            disk -> wrap(Disk.class, disk)));
  }

  private <T> T wrap(Class<T> type, T real) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              Thread.sleep(delayMillis);
              if (failing && !Set.of("close", "nameOf").contains(method.getName())) {
                throw new IOException("Input/output error");
              }
              try {
                Object result = method.invoke(real, arguments);
                return result instanceof Disk.Appender appender
                    ? wrap(Disk.Appender.class, appender)
                    : result;
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }
}
