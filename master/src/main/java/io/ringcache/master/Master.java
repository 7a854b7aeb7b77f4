package io.ringcache.master;

import static java.util.Objects.requireNonNull;

import io.javalin.config.JavalinConfig;
import io.netty.channel.EventLoopGroup;
import io.prometheus.client.CollectorRegistry;
import io.ringcache.cache.Cache;
import io.ringcache.cache.Keyspace;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.update.Updates;
import io.ringcache.common.http.HttpError;
import io.ringcache.common.http.HttpServer;
import io.ringcache.common.http.Json;
import io.ringcache.common.link.ZoneTraffic;
import io.ringcache.common.loop.LoopConfined;
import io.ringcache.common.loop.Loops;
import io.ringcache.common.metrics.Metrics;
import io.ringcache.common.probe.ControlClient;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.security.AccessControl;
import io.ringcache.common.settings.Address;
import io.ringcache.common.thread.Priority;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.master.control.AdminRouter;
import io.ringcache.master.control.ClusterKeyspace;
import io.ringcache.master.control.ClusterRoutes;
import io.ringcache.master.control.Membership;
import io.ringcache.master.control.console.Console;
import io.ringcache.master.control.discovery.Discovery;
import io.ringcache.master.control.probing.HttpProber;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.Prober;
import io.ringcache.master.control.probing.Timing;
import io.ringcache.master.control.reporting.ClusterMetrics;
import io.ringcache.master.control.reporting.ClusterReport;
import io.ringcache.master.data.PublicCache;
import io.ringcache.master.data.compression.CompressingCache;
import io.ringcache.master.data.coordinator.ClusterCache;
import io.ringcache.master.data.coordinator.Coordinator;
import io.ringcache.master.data.coordinator.Routing;
import io.ringcache.master.data.coordinator.VersionClock;
import io.ringcache.master.data.hotkeys.HotKeyRoutes;
import io.ringcache.master.protocol.ProtocolServers;
import io.ringcache.master.protocol.http.DataRoutes;
import io.ringcache.master.protocol.http.KeyspaceRoutes;
import io.ringcache.master.protocol.tcp.Backend;
import io.ringcache.master.protocol.tcp.BadCommandException;
import io.ringcache.readthrough.ReadThrough;
import io.ringcache.readthrough.TraceHeader;
import io.ringcache.readthrough.purge.PurgeRoutes;
import java.security.SecureRandom;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A running master. It puts the logic on its threads:
 *
 * <ul>
 *   <li>each data loop runs a {@link Coordinator} with its own links to the nodes, and serves Redis
 *       and memcached connections;
 *   <li>the membership loop runs {@link Membership}, which publishes the routing that they go by;
 *   <li>HTTP threads decode requests and hand them to one or the other.
 * </ul>
 */
public final class Master implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Master.class);

  private final MasterSettings settings;
  private final EventLoopGroup dataLoops = Loops.start("data", Loops.forData());
  private final EventLoopGroup membershipLoops = Loops.start("membership", 1, Priority.LOW);
  private final LoopConfined<Membership> membership = new LoopConfined<>(membershipLoops.next());
  private final ProtocolServers servers = new ProtocolServers(dataLoops);
  private final Scheduler controlLoop = Loops.scheduler(membershipLoops.next());
  private final Clock clock = Clock.system();
  private final ClusterTime time = new ClusterTime(clock);
  private final VersionClock versions = new VersionClock(time);
  private final CollectorRegistry metrics = Metrics.newRegistry();
  private final MemoryBudget budget = MemoryBudget.ofHeap();
  private final Timing timing;
  private final AccessControl access;
  private final ControlClient client;

  /** Many requests may meet the same node's refusal at once; one probe answers them all. */
  private final Set<Address> toProbe = ConcurrentHashMap.newKeySet();

  private final AtomicBoolean needTold = new AtomicBoolean();

  private volatile @Nullable HttpServer http;
  private volatile @Nullable Discovery discovery;
  private volatile @Nullable ReadThrough readThrough;

  private Master(MasterSettings settings, AccessControl access) {
    this.access = access;
    this.client = new ControlClient(access);
    this.settings = settings;
    this.timing = Timing.of(settings.membership());
  }

  /**
   * Returns once it listens. It serves as soon as it has found the nodes.
   *
   * @throws StartupException if its port or its TLS files cannot be had
   */
  public static Master start(MasterSettings settings) {
    Master master = new Master(settings, AccessControl.start(settings.security()));
    try {
      master.open();
      return master;
    } catch (RuntimeException e) {
      master.close();
      throw e;
    }
  }

  /** Where others reach it. */
  public Address address() {
    return Address.ofServer(settings.advertised(), settings.bind(), requireNonNull(http).port());
  }

  /** Where it serves the Redis protocol, if it does. */
  public Optional<Address> redisAddress() {
    return servers.addressOf(ProtocolServers.Kind.REDIS, address().host());
  }

  /** Where it serves the memcached protocol, if it does. */
  public Optional<Address> memcachedAddress() {
    return servers.addressOf(ProtocolServers.Kind.MEMCACHED, address().host());
  }

  /** Its HTTP routes, as in {@code GET /health}. */
  public List<String> routes() {
    return requireNonNull(http).routes();
  }

  public boolean isHealthy() {
    return membership.ask(Membership::report).status().equals(ClusterReport.HEALTHY);
  }

  /** Lets the requests in flight finish, and stops. */
  @Override
  public void close() {
    Optional.ofNullable(discovery).ifPresent(Discovery::close);
    servers.close();
    Optional.ofNullable(http).ifPresent(HttpServer::close);
    Optional.ofNullable(readThrough).ifPresent(ReadThrough::close);
    Loops.stop(membershipLoops);
    Loops.stop(dataLoops);
    client.close();
    access.close();
  }

  private void open() {
    Json.prepare(Probe.class, NodeStatus.class, MasterStatus.class, View.class, Member.class);

    // The data path. Each layer wraps the one before.
    HotKeyRoutes hotKeys =
        new HotKeyRoutes(
            settings.hotKeyRate(),
            client,
            this::address,
            () -> routing().masters(),
            clock,
            controlLoop);
    Metrics.onScrape(metrics, hotKeys.hotKeys()::write);
    ClusterCache nodes = connectToNodes(hotKeys);
    Cache cache = new CompressingCache(nodes, this::compresses, budget, metrics);

    // What operators call.
    AdminRouter admin = new AdminRouter(membership, client, timing);
    Console console = new Console(membership, client, metrics, time, this::address);
    Metrics.onScrape(metrics, out -> ClusterMetrics.write(out, membership.ask(Membership::report)));

    // The protocols.
    Cache counted = console.counting(cache);
    Keyspace keyspace = new ClusterKeyspace(nodes, admin);
    Consumer<JavalinConfig> routes =
        dataRoutes(counted, keyspace)
            .andThen(new ClusterRoutes(membership, admin)::addTo)
            .andThen(console::addTo)
            .andThen(hotKeys::addTo)
            .andThen(readThroughRoutes(cache, keyspace));
    http = HttpServer.start("master", settings.bind(), settings.port(), access, metrics, routes);
    serveRedisAndMemcached(counted, keyspace);

    // Last, as membership needs the address. Until it publishes a routing, requests wait.
    joinCluster(nodes, console, hotKeys);
    log.info("Master is at {}", address());
  }

  private ClusterCache connectToNodes(HotKeyRoutes hotKeys) {
    ZoneTraffic traffic = new ZoneTraffic(settings.membership().zone());
    Metrics.onScrape(metrics, out -> traffic.write(out, "master_link_bytes_total"));
    Coordinator.Dependencies deps =
        new Coordinator.Dependencies(
            this::routing,
            clock,
            time,
            versions,
            this::probe,
            this::needAwaitedKeys,
            timing.patienceMillis(),
            settings.membership().zone(),
            this::prefersFirstReader,
            hotKeys.hotKeys(),
            hotKeys.leases());
    return new ClusterCache(
        dataLoops,
        deps,
        access,
        traffic,
        (node, broken) -> membership.tell(it -> it.linkChanged(node, broken)));
  }

  private Consumer<JavalinConfig> dataRoutes(Cache cache, Keyspace keyspace) {
    Cache checked = new PublicCache(cache, message -> new HttpError(400, message));
    int maxValueBytes = settings.maxValueBytes();
    Consumer<JavalinConfig> data = new DataRoutes(checked, maxValueBytes, metrics, budget)::addTo;
    return data.andThen(new KeyspaceRoutes(checked, keyspace, maxValueBytes, budget)::addTo);
  }

  private Consumer<JavalinConfig> readThroughRoutes(Cache cache, Keyspace keyspace) {
    TraceHeader trace = new TraceHeader(this::address, () -> routing().placement());
    ReadThrough origins =
        new ReadThrough(
            settings.origins(),
            new ReadThrough.Dependencies(
                cache, ReadThrough.USUAL_PATIENCE, budget, settings.security(), metrics, trace));
    readThrough = origins;
    Consumer<JavalinConfig> reads = origins::addTo;
    return reads.andThen(new PurgeRoutes(keyspace, origins)::addTo);
  }

  private void serveRedisAndMemcached(Cache cache, Keyspace keyspace) {
    Cache checked = new PublicCache(cache, BadCommandException::new);
    Updates updates = new Updates(checked, timing.patienceMillis());
    Backend backend =
        new Backend(checked, keyspace, updates, budget, access, settings.maxValueBytes());
    servers.open(settings.protocols(), settings.bind(), backend, metrics);
  }

  private void joinCluster(ClusterCache nodes, Console console, HotKeyRoutes hotKeys) {
    Prober prober = new HttpProber(client, controlLoop, timing.probeTimeoutMillis());
    Membership.Dependencies deps =
        new Membership.Dependencies(
            clock,
            time,
            versions,
            controlLoop,
            prober,
            new SecureRandom(),
            FeatureLevels.CURRENT,
            console.watch(controlLoop).andThen(nodes::follow),
            nodes::wake,
            hotKeys.hotKeys()::recentHits);
    membership.create(() -> new Membership(settings.membership(), address(), deps));
    if (settings.discovery() != null) {
      discovery =
          Discovery.start(
              settings.discovery(), access, found -> membership.tell(it -> it.discovered(found)));
    }
  }

  private Routing routing() {
    Membership running = membership.ifCreated();
    return running == null ? Routing.STARTING : running.routing();
  }

  /** A master that cannot expand would hand its clients the envelope for the value. */
  private boolean compresses() {
    Membership running = membership.ifCreated();
    return settings.compresses() && running != null && running.peerExpandsValues();
  }

  private boolean prefersFirstReader() {
    Membership running = membership.ifCreated();
    return settings.spareCopiesYield() || (running != null && running.isAnyNodeCrowded());
  }

  private void needAwaitedKeys() {
    if (!needTold.getAndSet(true)) {
      membership.tell(
          it -> {
            needTold.set(false);
            it.needAwaitedKeys();
          });
    }
  }

  private void probe(Member node) {
    if (toProbe.add(node.address())) {
      membership.tell(
          it -> {
            toProbe.remove(node.address());
            it.probeSoon(node.address());
          });
    }
  }
}
