package io.ringcache.master.control.discovery;

import io.netty.util.concurrent.DefaultThreadFactory;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.settings.Address;
import io.ringcache.common.text.Printable;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Asks a {@link DiscoverySource} for the nodes again and again, on a thread of its own, and passes
 * on each answer that is whole and not empty.
 */
public final class Discovery implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Discovery.class);

  static final Duration TIMEOUT = Duration.ofSeconds(10);
  static final int MAX_NODES = 1024;
  private static final long FIRST_RETRY_MILLIS = 250;
  private static final long MAX_RETRY_MILLIS = 2_000;

  private final ScheduledExecutorService thread =
      Executors.newSingleThreadScheduledExecutor(new DefaultThreadFactory("discovery", true));
  private final DiscoverySettings settings;
  private final AccessControl access;
  private final Consumer<Map<Address, String>> listener;
  private long retryMillis = FIRST_RETRY_MILLIS;
  private Map<Address, String> lastAnswer = Map.of();
  private boolean failing;

  private Discovery(
      DiscoverySettings settings, AccessControl access, Consumer<Map<Address, String>> listener) {
    this.settings = settings;
    this.access = access;
    this.listener = listener;
  }

  /** Of {@code access}, only TLS_CA is used, to trust an https source. No token is sent. */
  public static Discovery start(
      DiscoverySettings settings, AccessControl access, Consumer<Map<Address, String>> listener) {
    Discovery discovery = new Discovery(settings, access, listener);
    discovery.thread.execute(discovery::refresh);
    return discovery;
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }

  /** Asks the source once. Gives each node's zone, which may be empty. */
  private Map<Address, String> lookUp() throws IOException {
    if (settings.source() instanceof DiscoverySource.Dns dns) {
      return new DnsLookup(settings.dnsServer()).addresses(dns.name(), dns.port());
    }
    if (settings.source() instanceof DiscoverySource.Srv srv) {
      return new DnsLookup(settings.dnsServer()).services(srv.name());
    }
    return HttpLookup.nodes(((DiscoverySource.Http) settings.source()).url(), access);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Each round schedules the next, until the close.
  private void refresh() {
    try {
      accept(lookUp());
    } catch (IOException | RuntimeException e) {
      if (!failing && !thread.isShutdown()) {
        log.warn(
            "Discovery by {} failed, so nothing changes until it answers: {}",
            settings.source(),
            Printable.of(Objects.requireNonNullElse(e.getMessage(), e.toString())));
      }
      failing = true;
    }
    long delayMillis = settings.interval().toMillis();
    if (lastAnswer.isEmpty()) {
      // The cluster may be waiting for its first nodes.
      delayMillis = Math.min(delayMillis, retryMillis);
      retryMillis = Math.min(MAX_RETRY_MILLIS, 2 * retryMillis);
    }
    thread.schedule(this::refresh, delayMillis, TimeUnit.MILLISECONDS);
  }

  private void accept(Map<Address, String> nodes) throws IOException {
    if (nodes.isEmpty()) {
      throw new IOException("it lists no nodes");
    }
    if (nodes.size() > MAX_NODES) {
      throw new IOException("it lists more than " + MAX_NODES + " nodes");
    }
    if (failing || !nodes.equals(lastAnswer)) {
      log.info("Discovery by {} lists {}", settings.source(), nodes.keySet());
    }
    failing = false;
    lastAnswer = nodes;
    listener.accept(nodes);
  }
}
