package io.ringcache.cli.upgrade;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Build;
import io.ringcache.cli.harness.JarProcess;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Patience;
import io.ringcache.cli.harness.Server;
import io.ringcache.cli.origin.CachedAnswers;
import io.ringcache.cli.protocols.RawConnection;
import io.ringcache.client.Key;
import io.ringcache.client.RingcacheClient;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A cluster that the release has filled with everything that it can store. The first node keeps all
 * in memory; the others have a disk tier, and too little memory for their share.
 */
public final class FilledCluster implements AutoCloseable {
  private final LocalCluster cluster;
  private final Entries entries = new Entries();
  private final CachedAnswers answers = new CachedAnswers();
  private final Map<Server, Integer> redisPorts = new HashMap<>();

  public FilledCluster(LocalCluster cluster) {
    this.cluster = cluster;
  }

  /** Starts two masters and three nodes of the release, and fills them. */
  public void startAndFill() throws IOException {
    int memcachedPort = cluster.reservePort();
    cluster.first().set("MEMCACHED_PORT", memcachedPort);
    for (Server master : cluster.masters()) {
      redisPorts.put(master, cluster.reservePort());
      master.set("REDIS_PORT", redisPorts.get(master));
    }
    cluster.set("ORIGINS", answers.setting()).set("SNAPSHOT_INTERVAL", "300ms").withNodes(3);
    List<Server> tiered = List.of(cluster.node(2), cluster.node(3));
    tiered.forEach(node -> node.set("MAX_MEMORY", "8m").set("DISK_CAPACITY", "128m"));
    cluster.asProcessesOf(Build.RELEASED).start();

    Server first = cluster.first();
    eventually().until(() -> first.http().metric("master_compression_active") == 1);
    try (RingcacheClient client = clientOf(first);
        RawConnection memcached = RawConnection.to(new Address("127.0.0.1", memcachedPort))) {
      entries.writeSmall(client, memcached);
      entries.writeCompressible(client);
      answers.fill(first);
      entries.writeBulky(client);
      // The logs then hold the old values, which only later records keep from coming back.
      cluster.nodes().forEach(FilledCluster::awaitAWholeFlush);
      entries.deleteAndOverwriteSome(client);
    }
    assertThat(first.http().metric("master_compression_stored_bytes_total")).isPositive();
    for (Server node : tiered) {
      assertThat(node.http().metric("auxiliary_disk_entries")).as("only on disk").isPositive();
    }
  }

  /** Has the release's command write the entries to a file. */
  void export() {
    run(Build.RELEASED, "export", "--prefix", Entries.PREFIX, exportFile().toString());
  }

  /** Both masters give every entry and every cached answer as the release stored it. */
  public void assertIntact() {
    for (Server master : cluster.masters()) {
      try (RingcacheClient client = clientOf(master)) {
        entries.assertReadFrom(client);
      }
      answers.assertReadFrom(master);
    }
  }

  /** Empties the cluster, and has the current build restore the entries from the export file. */
  void assertExportImports() {
    try (RingcacheClient client = clientOf(cluster.second())) {
      client.cluster().purgeAll();
      assertThat(client.keyspace().keys(new byte[0])).isEmpty();
      run(Build.CURRENT, "import", exportFile().toString());
      entries.assertReadFrom(client);
    }
  }

  @Override
  public void close() throws IOException {
    answers.close();
  }

  List<Server> masters() {
    return cluster.masters();
  }

  /** The keys that start with {@link Entries#PREFIX}. */
  Set<Key> keys() {
    return entries.keys();
  }

  /** It tries each call once, so it hides no refusal, and must not outlast its master's run. */
  static RingcacheClient clientOf(Server master) {
    return RingcacheClient.builder(master.http().url()).rounds(1).timeout(Patience.LIMIT).build();
  }

  RawConnection redis(Server master) throws IOException {
    return RawConnection.to(new Address("127.0.0.1", redisPorts.get(master)));
  }

  private Path exportFile() {
    return cluster.dataDir().resolveSibling("export.jsonl");
  }

  private void run(Build build, String... arguments) {
    Map<String, String> settings = Map.of("RINGCACHE_URL", cluster.first().http().url());
    Path log = cluster.dataDir().resolveSibling(arguments[0] + ".log");
    try (JarProcess command =
        JarProcess.start(JarProcess.command(build, arguments), settings, log)) {
      assertThat(command.awaitExit()).as(command.output()).isZero();
    }
  }

  /** The first flush to end may have begun before the writes; the second has not. */
  private static void awaitAWholeFlush(Server node) {
    double before = node.http().metric("auxiliary_log_flush_total");
    eventually().until(() -> node.http().metric("auxiliary_log_flush_total") >= before + 2);
  }
}
