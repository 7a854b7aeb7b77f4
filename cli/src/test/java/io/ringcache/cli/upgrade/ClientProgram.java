package io.ringcache.cli.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ringcache.client.AsyncRingcacheClient;
import io.ringcache.client.ClusterClient;
import io.ringcache.client.ClusterStatus;
import io.ringcache.client.Entry;
import io.ringcache.client.HotKey;
import io.ringcache.client.Item;
import io.ringcache.client.Key;
import io.ringcache.client.KeyspaceClient;
import io.ringcache.client.KeyspaceClient.Imported;
import io.ringcache.client.Limits;
import io.ringcache.client.MasterStats;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.RingcacheException;
import io.ringcache.client.Value;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.function.BooleanSupplier;
import okhttp3.OkHttpClient;

/**
 * A user's program, which {@link ClientUpgradeIT} compiles against the released client. It can use
 * nothing but that client and the JDK, and throws at the first wrong result.
 */
public final class ClientProgram {
  private static final byte[] NOT_TEXT = {'b', 0, (byte) 0xff};
  private static final Duration TTL = Duration.ofHours(1);
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  private ClientProgram() {}

  /** Takes the masters' URLs, a URL where nothing listens, and a spare node's ID and address. */
  public static void main(String[] args) throws URISyntaxException {
    try (RingcacheClient cache =
        RingcacheClient.builder(List.of(args[2], args[0], args[1]))
            .basedOn(new OkHttpClient())
            .token("unused")
            .connectTimeout(Duration.ofSeconds(5))
            .timeout(PATIENCE)
            .rounds(2)
            .build()) {
      waitingCalls(cache);
      futures(cache.async());
      keyspace(cache.keyspace());
      failures(cache, args[2]);
      status(cache.cluster());
      stats(cache.cluster());
      hotKeys(cache);
      nodes(cache.cluster(), args[3], args[4]);
      purges(cache);
    }
    Path jar =
        Path.of(RingcacheClient.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    System.out.println("All calls worked with " + jar);
  }

  private static void waitingCalls(RingcacheClient cache) {
    cache.set("a", "1");
    cache.set("bytes", Value.of(NOT_TEXT).expiringIn(TTL));
    expect(cache.get("a"), Optional.of("1"));
    expect(cache.get("absent"), Optional.empty());
    expect(cache.getBytes("bytes").orElseThrow(), NOT_TEXT);
    Entry expiring = cache.getEntry("bytes").orElseThrow();
    expect(expiring.bytes(), NOT_TEXT);
    expectBetween((double) expiring.ttl().orElseThrow().toSeconds(), 3_500, 3_600);

    String etag = cache.getEntry("a").orElseThrow().etag();
    expect(cache.setIfAbsent("a", Value.of("2")), false);
    expect(cache.setIfMatch("a", etag, Value.of("2")), true);
    expect(cache.deleteIfMatch("a", etag), false);
    expect(cache.getEntry("a").orElseThrow().text(), "2");
    expect(cache.delete("a"), true);
    expect(cache.delete("a"), false);

    String compressible = "long ".repeat(20_000);
    cache.setAll(Map.of("b", Value.of("3"), "c", Value.of(compressible)));
    expect(cache.getAll(List.of("a", "b", "c")), Map.of("b", "3", "c", compressible));
    expect(cache.getAllBytes(List.of("bytes")).get("bytes"), NOT_TEXT);
    expect(cache.present(List.of("a", "b")), Set.of("b"));
  }

  private static void futures(AsyncRingcacheClient cache) {
    cache.set("d", "1").join();
    cache.set("e", Value.of(NOT_TEXT)).join();
    expect(cache.get("d").join(), Optional.of("1"));
    expect(cache.getBytes("e").join().orElseThrow(), NOT_TEXT);

    String etag = cache.getEntry("d").join().orElseThrow().etag();
    expect(cache.deleteIfMatch("d", etag).join(), true);
    expect(cache.setIfMatch("d", etag, Value.of("2")).join(), false);
    expect(cache.setIfAbsent("d", Value.of("2")).join(), true);
    expect(cache.delete("d").join(), true);

    cache.setAll(Map.of("f", Value.of("3"))).join();
    expect(cache.getAll(List.of("d", "f")).join(), Map.of("f", "3"));
    expect(cache.getAllBytes(List.of("e")).join().get("e"), NOT_TEXT);
    expect(cache.present(List.of("d", "f")).join(), Set.of("f"));
  }

  private static void keyspace(KeyspaceClient keyspace) {
    Key binary = Key.of(NOT_TEXT);
    expect(binary.text(), Optional.empty());
    keyspace.set(binary, Value.of("1"));
    expect(keyspace.get(binary).orElseThrow().text(), "1");
    expect(keyspace.keys(binary.bytes()).toList(), List.of(binary));
    expect(keyspace.delete(binary), true);

    Limits limits = keyspace.limits();
    expect(limits.maxKeyBytes(), 1024);
    expect(limits.maxValueBytes(), 8 << 20);
    Instant expiry = Instant.ofEpochMilli(limits.nowMillis()).plus(TTL);
    expect(expiry.toEpochMilli() < limits.maxExpiryMillis(), true);

    List<Item> items =
        List.of(
            Item.of(Key.of("item:kept"), NOT_TEXT).expiringAt(expiry).withFlags(7),
            Item.of(Key.of("item:expired"), NOT_TEXT).expiringAt(Instant.ofEpochSecond(1)));
    List<Imported> progress = new ArrayList<>();
    Imported imported = keyspace.importAll(items.iterator(), progress::add);
    expect(List.of(imported.stored(), imported.expired()), List.of(1L, 1L));
    expect(progress, List.of(new Imported(1, 1)));

    List<Item> exported = keyspace.export("item:".getBytes(UTF_8)).toList();
    expect(exported.stream().map(Item::key).toList(), List.of(Key.of("item:kept")));
    expect(exported.get(0).value(), NOT_TEXT);
    expect(exported.get(0).valueBytes(), NOT_TEXT.length);
    expect(exported.get(0).expiresAt(), Optional.of(expiry));
    expect(exported.get(0).flags(), 7L);
  }

  private static void failures(RingcacheClient cache, String deadUrl) {
    String longKey = "k".repeat(1025);
    RingcacheException refused = thrown(RingcacheException.class, () -> cache.set(longKey, "1"));
    expect(refused.status(), 400);
    expect(refused.isOutcomeUnknown(), false);
    Throwable later =
        thrown(CompletionException.class, () -> cache.async().get(longKey).join()).getCause();
    expect(((RingcacheException) later).status(), 400);
    expect(thrown(RingcacheException.class, () -> cache.get("bytes")).status(), 0);

    try (RingcacheClient nowhere = RingcacheClient.builder(deadUrl).rounds(1).build()) {
      RingcacheException unreached = thrown(RingcacheException.class, () -> nowhere.set("a", "1"));
      expect(unreached.status(), 0);
      expect(unreached.isOutcomeUnknown(), false);
    }
    thrown(IllegalArgumentException.class, () -> Value.of("1").expiringIn(Duration.ZERO));
    thrown(IllegalArgumentException.class, () -> RingcacheClient.builder(deadUrl).trusting("no"));
  }

  private static void status(ClusterClient cluster) {
    await("a healthy cluster", () -> cluster.status().status().equals("healthy"));
    await("counts", () -> cluster.status().nodes().stream().anyMatch(node -> node.hits() > 0));
    ClusterStatus status = cluster.status();
    expect(status.epoch() > 0, true);
    expect(status.replicationFactor(), 2);
    expect(status.progress(), 1.0);
    expect(status.problems(), List.of());
    expect(
        status.masters().stream().map(ClusterStatus.Master::role).sorted().toList(),
        List.of("primary", "standby"));
    for (ClusterStatus.Master master : status.masters()) {
      expect(master.addr().startsWith("127.0.0.1:"), true);
      expect(master.zone(), "");
    }
    expect(
        status.nodes().stream().map(ClusterStatus.Node::id).sorted().toList(),
        List.of("aux1", "aux2", "aux3"));
    for (ClusterStatus.Node node : status.nodes()) {
      expect(List.of(node.state(), node.zone(), node.disk()), List.of("up", "", "ok"));
      expect(node.addr().startsWith("127.0.0.1:"), true);
      expectBetween(node.share(), 0.5, 0.8);
      expect(node.progress(), 1.0);
      expect(node.usedBytes() < node.maxBytes(), true);
      expect(node.entries() >= 0 && node.misses() >= 0 && node.diskUsedBytes() >= 0, true);
      expect(node.diskMaxBytes(), 0L);
    }
    // Users build these records for their own tests, so the constructors are part of the API.
    ClusterStatus.Node node =
        new ClusterStatus.Node("n", "n:1", "", "up", 1, 1, 0, 0, 0, 0, 0, 0, 0, "ok");
    ClusterStatus.Master master = new ClusterStatus.Master("m:1", "primary", "");
    expect(
        new ClusterStatus("healthy", 1, 2, 1, List.of(master), List.of(node), List.of()).nodes(),
        List.of(node));
  }

  private static void stats(ClusterClient cluster) {
    List<MasterStats> masters = cluster.stats();
    expect(masters.stream().map(MasterStats::addr).distinct().count(), 2L);
    expect(masters.stream().anyMatch(it -> it.reads() > 0 && it.writes() > 0), true);
    expect(masters.stream().anyMatch(it -> it.hits() > 0 && it.misses() > 0), true);
    for (MasterStats master : masters) {
      expect(master.uptimeMillis() > 0 && master.errors() >= 0, true);
      MasterStats.Latency latency = master.latency();
      expect(latency.counts().size(), latency.boundsMillis().size() + 1);
    }
  }

  private static void hotKeys(RingcacheClient cache) {
    List<HotKey> hot = new ArrayList<>();
    await(
        "a hot key",
        () -> {
          for (int read = 0; read < 100; read++) {
            expect(cache.get("b"), Optional.of("3"));
          }
          return hot.addAll(cache.cluster().hotKeys());
        });
    HotKey hottest = hot.get(0);
    expect(hottest, new HotKey(Key.of("b"), hottest.readsPerSecond(), hottest.shadowed()));
  }

  private static void nodes(ClusterClient cluster, String id, String address) {
    expect(cluster.addNode(address), id);
    await("the join", () -> isHealthyWith(cluster.status(), 4));
    cluster.removeNode(address);
    await("the drain", () -> isHealthyWith(cluster.status(), 3));
  }

  private static void purges(RingcacheClient cache) {
    ClusterClient cluster = cache.cluster();
    expect(cluster.purgePrefix("item:"), OptionalLong.of(1));
    expect(cluster.purgeTag("news").orElse(0), 0L);
    expect(cluster.purgePath("site", "/page").orElse(0), 0L);
    expect(cache.present(List.of("item:kept", "b")), Set.of("b"));
    cluster.purgeAll();
    expect(cache.get("b"), Optional.empty());
  }

  private static boolean isHealthyWith(ClusterStatus status, int nodes) {
    return status.status().equals("healthy") && status.nodes().size() == nodes;
  }

  /** Each try is a call to a master, which sets the pace. */
  private static void await(String what, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new AssertionError("waited in vain for " + what);
      }
    }
  }

  private static <T extends RuntimeException> T thrown(Class<T> type, Runnable call) {
    try {
      call.run();
    } catch (RuntimeException e) {
      if (type.isInstance(e)) {
        return type.cast(e);
      }
      throw e;
    }
    throw new AssertionError("expected " + type.getName());
  }

  private static void expect(Object actual, Object expected) {
    if (!Objects.deepEquals(actual, expected)) {
      throw new AssertionError("expected " + expected + ", but got " + actual);
    }
  }

  private static void expectBetween(double actual, double least, double most) {
    if (actual < least || actual > most) {
      throw new AssertionError("expected " + least + " to " + most + ", but got " + actual);
    }
  }
}
