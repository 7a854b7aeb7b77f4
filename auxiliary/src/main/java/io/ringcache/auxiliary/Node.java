package io.ringcache.auxiliary;

import static java.util.Objects.requireNonNull;

import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.auxiliary.disk.DiskSettings;
import io.ringcache.auxiliary.disk.Persistence;
import io.ringcache.auxiliary.disk.tier.DiskTier;
import io.ringcache.auxiliary.http.NodeRoutes;
import io.ringcache.auxiliary.http.ProbeHandler;
import io.ringcache.auxiliary.membership.Announcer;
import io.ringcache.auxiliary.membership.NodeAgent;
import io.ringcache.auxiliary.metrics.NodeMetrics;
import io.ringcache.auxiliary.metrics.TierMetrics;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.auxiliary.sync.Maintenance;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.http.HttpServer;
import io.ringcache.common.http.Json;
import io.ringcache.common.link.LinkPool;
import io.ringcache.common.link.LinkServer;
import io.ringcache.common.link.ZoneTraffic;
import io.ringcache.common.loop.LoopConfined;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.metrics.Metrics;
import io.ringcache.common.probe.Announcement;
import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.settings.Address;
import io.ringcache.common.thread.Priority;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import java.security.SecureRandom;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A running node. It puts the logic on its threads:
 *
 * <ul>
 *   <li>the link's loops answer requests from the store;
 *   <li>the maintenance loop runs the {@link NodeAgent}, and with it all copying, repair and
 *       reaping;
 *   <li>the log's thread saves;
 *   <li>with a disk tier, its threads finish the requests that have to wait for the disk;
 *   <li>HTTP threads hand probes to the maintenance loop.
 * </ul>
 */
public final class Node implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Node.class);
  private static final int ANNOUNCE_TIMEOUT_MILLIS = 1_000;

  private final NodeSettings settings;
  private final Persistence persistence;
  private final Store store;
  private final EventLoopGroup maintenanceLoops = Loops.start("maintenance", 1, Priority.LOWEST);
  private final LoopConfined<NodeAgent> agent = new LoopConfined<>(maintenanceLoops.next());
  private final ProbeHandler probes;
  private final AccessControl access;
  private final ZoneTraffic traffic;
  private final ControlClient client;
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile @Nullable LinkServer link;
  private volatile @Nullable HttpServer http;

  private Node(NodeSettings settings, AccessControl access, Persistence persistence) {
    this.access = access;
    this.client = new ControlClient(access);
    this.settings = settings;
    this.traffic = new ZoneTraffic(settings.zone());
    this.persistence = persistence;
    this.probes = new ProbeHandler(agent, persistence, System::nanoTime);
    long diskBytes = persistence.tier().map(DiskTier::maxBytes).orElse(0L);
    StoreLimits limits =
        new StoreLimits(
            settings.maxMemoryBytes(), settings.maxEntries(), diskBytes, settings.eviction());
    this.store = new Store(limits, new SecureRandom().nextLong());
  }

  /**
   * Returns once the log is loaded. The node answers probes before that.
   *
   * @throws StartupException if a port, the TLS files or the data folder cannot be had
   */
  public static Node start(NodeSettings settings) {
    AccessControl access = AccessControl.start(settings.security());
    DiskSettings disk =
        new DiskSettings(
            settings.dataDir(), settings.id(), settings.snapshotInterval(), settings.tier());
    Node node;
    try {
      node = new Node(settings, access, Persistence.open(disk));
    } catch (RuntimeException e) {
      access.close();
      throw e;
    }
    try {
      node.open();
      return node;
    } catch (RuntimeException e) {
      node.stop();
      throw e;
    }
  }

  /** Where masters reach it. */
  public Address address() {
    return Address.ofServer(settings.advertised(), settings.bind(), requireNonNull(http).port());
  }

  /** Its HTTP routes, as in {@code GET /health}. */
  public List<String> routes() {
    return requireNonNull(http).routes();
  }

  /** Leaves service without failing a request, saves, and stops. */
  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    CountDownLatch released = new CountDownLatch(1);
    agent.tell(it -> it.leave(released::countDown));
    try {
      long timeoutMillis = settings.handoffTimeout().toMillis();
      if (timeoutMillis > 0 && !released.await(timeoutMillis, TimeUnit.MILLISECONDS)) {
        log.warn("Stopping before the handoff is done: HANDOFF_TIMEOUT has passed");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    stop();
    log.info("Node {} has stopped", settings.id());
  }

  private void open() {
    Json.prepare(Probe.class, NodeStatus.class, Vote.class, View.class, Member.class);
    Clock clock = Clock.system();
    ClusterTime time = new ClusterTime(clock);
    CollectorRegistry metrics = Metrics.newRegistry();
    NodeAgent logic = agent.create(() -> newAgent(clock, time));
    Metrics.onScrape(metrics, out -> NodeMetrics.write(out, store, logic, persistence));
    Metrics.onScrape(metrics, out -> traffic.write(out, "auxiliary_link_bytes_total"));
    Metrics.onScrape(metrics, new TierMetrics(store, persistence)::write);
    DiskTier tier = persistence.tier().orElse(null);
    if (tier != null) {
      tier.serve(
          logic.replica(), store, stub -> agent.tell(it -> it.maintenance().repairValue(stub)));
    }
    NodeResponder responder = new NodeResponder(logic, tier, metrics);
    link = LinkServer.start(settings.bind(), settings.linkPort(), access, responder);
    NodeRoutes routes = new NodeRoutes(agent, probes, store, this::readWhole, time);
    http =
        HttpServer.start(
            "aux", Priority.LOW, settings.bind(), settings.port(), access, metrics, routes::addTo);
    boolean whole = persistence.load(store);
    agent.tell(it -> it.loaded(whole));
    log.info(
        "Node {} is at {}, with {} entries", settings.id(), address(), store.stats().entries());
  }

  /** May wait for the disk. */
  private Optional<Entry> readWhole(Bytes key) {
    return persistence.tier().isPresent()
        ? persistence.tier().map(tier -> tier.read(store, key))
        : Optional.ofNullable(store.peek(key, Entry.MAX_VALUE_BYTES)).map(Found::entry);
  }

  private NodeAgent newAgent(Clock clock, ClusterTime time) {
    EventLoop loop = maintenanceLoops.next();
    LinkPool links =
        new LinkPool(
            loop,
            access,
            traffic,
            (incarnation, broken) ->
                agent.tell(it -> it.maintenance().linkChanged(incarnation, broken)));
    Announcer announcer = new Announcer(settings.masters(), this::announce);
    return new NodeAgent(
        new NodeAgent.Identity(
            settings.id(),
            settings.zone(),
            () -> requireNonNull(link).port(),
            FeatureLevels.CURRENT),
        store,
        persistence.saved(),
        new NodeAgent.Dependencies(clock, new SecureRandom(), persistence, announcer, links::prune),
        new Maintenance.Dependencies(
            links, Loops.scheduler(loop), time, settings.rebalanceBytesPerSecond()));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes go to the callback.
  private void announce(Address master, Consumer<Boolean> taken) {
    if (http == null) {
      agent.tell(unused -> taken.accept(false));
      return;
    }
    client
        .call(
            master, "POST", Announcement.PATH, new Announcement(address()), ANNOUNCE_TIMEOUT_MILLIS)
        .whenComplete(
            (answer, failure) ->
                agent.tell(unused -> taken.accept(failure == null && answer.status() == 200)));
  }

  /** In this order, so that nothing changes the store after the last flush. */
  private void stop() {
    Optional.ofNullable(link).ifPresent(LinkServer::close);
    Optional.ofNullable(http).ifPresent(HttpServer::close);
    persistence.tier().ifPresent(DiskTier::stopServing);
    probes.close();
    Loops.stop(maintenanceLoops);
    client.close();
    access.close();
    persistence.close();
  }
}
