package io.ringcache.cli.embedded;

import static io.ringcache.cli.embedded.EmbeddedCluster.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.ringcache.auxiliary.Node;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.Value;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.http.Json;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.ring.Ring;
import io.ringcache.common.settings.Address;
import io.ringcache.master.Master;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Whole clusters whose nodes hold several times their memory. */
class DiskTierTest {
  private static final int KEYS = 80;
  private static final int VALUE_BYTES = 60_000;

  private final Map<String, FaultyFiles> disks = new HashMap<>();
  private final Map<String, Node> nodes = new HashMap<>();
  private EmbeddedCluster cluster;
  private Master master;
  private Path folder;

  @BeforeEach
  void start(@TempDir Path temporary) throws IOException {
    folder = temporary;
    cluster =
        new EmbeddedCluster(folder, "MAX_MEMORY=1m", "SNAPSHOT_INTERVAL=1h", "DISK_CAPACITY=32m");
    master = cluster.master("AUX_SERVERS=" + node("aux1") + "," + node("aux2"));
    cluster.awaitNodes(master, "aux1", "aux2");
    List<Map<String, String>> entries =
        IntStream.range(0, KEYS)
            .mapToObj(n -> Map.of("key", "k" + n, "value", valueOf(n)))
            .toList();
    assertThat(call("POST /data/bulk", Json.MAPPER.writeValueAsString(entries)).status())
        .isEqualTo(200);
  }

  @AfterEach
  void stop() {
    disks.values().forEach(disk -> disk.delayMillis = 0);
    cluster.close();
  }

  @Test
  void entriesOnDiskAreServedListedChangedMendedAndFlushed() throws IOException {
    // In a crowded cluster only the first owner is read from, and so finds the damage.
    List<Layout.Site> sites = List.of(new Layout.Site("aux1", ""), new Layout.Site("aux2", ""));
    String reader =
        new Ring(new Layout(sites, 2, 1024)).ownersAt(Ring.positionOf(Bytes.utf8("k0"))).get(0);
    assertThat(metric(reader, "auxiliary_disk_entries")).isGreaterThan(KEYS / 2.0);
    assertThat(Json.MAPPER.readTree(call("GET /keys", "").body()).path("keys")).hasSize(KEYS);
    assertThat(cluster.call(nodes.get(reader).address(), "GET /mappings", "", "").body())
        .contains(valueOf(0));

    try (RandomAccessFile segment =
        new RandomAccessFile(folder.resolve(reader + "/000000000001.seg").toFile(), "rw")) {
      segment.seek(1000);
      segment.write(0);
    }
    patiently()
        .until(
            () -> {
              assertThat(call("GET /data/k0?raw", "").body()).isEqualTo(valueOf(0));
              return metric(reader, "auxiliary_repaired_total") == 1;
            });
    assertThat(cluster.call(nodes.get(reader).address(), "GET /mappings", "", "").body())
        .contains(valueOf(0));
    assertAllAreThere();
    assertThat(metric(reader, "auxiliary_tier_hit_seconds_count{tier=\"disk\",}")).isPositive();

    try (RingcacheClient client = RingcacheClient.builder("http://" + master.address()).build()) {
      assertThat(client.setIfAbsent("k1", Value.of("new"))).isFalse();
      assertThat(client.setIfMatch("k2", "\"1\"", Value.of("new"))).isFalse();
      String etag = client.getEntry("k2").orElseThrow().etag();
      assertThat(client.setIfMatch("k2", etag, Value.of("new"))).isTrue();
      assertThat(client.get("k2")).contains("new");
    }
    assertThat(call("DELETE /data/k3", "").status()).isEqualTo(200);
    assertThat(call("GET /data/k3", "").status()).isEqualTo(404);

    assertThat(call("POST /purge", "{\"all\":true}").status()).isEqualTo(200);
    assertThat(call("GET /data/k4", "").status()).isEqualTo(404);
    patiently().until(() -> lineOf("aux1").path("diskUsedBytes").asLong() < VALUE_BYTES);
  }

  @Test
  void aNodeWithAFailedDiskIsReportedAndIsDrainedOnceEnoughNodesRemain() throws IOException {
    disks.get("aux1").failing = true;
    patiently()
        .until(
            () -> {
              assertThat(call("PUT /data/k0", valueOf(0)).status()).isEqualTo(200);
              return lineOf("aux1").path("disk").asText().equals("failed");
            });
    assertAllAreThere();
    assertThat(lineOf("aux1").path("state").asText()).isEqualTo("up");
    assertThat(call("GET /cluster", "").body()).contains("aux1 cannot save: Input/output error");

    add("aux3");

    cluster.awaitNodes(master, "aux2", "aux3");
    assertThat(lineOf("aux3").path("entries").asInt()).isEqualTo(KEYS);
    assertThat(metric("aux3", "auxiliary_eviction_total")).isZero();
    assertAllAreThere();
  }

  @Test
  void aNodeWithASlowDiskIsDrainedAndNoRequestFails() throws IOException {
    add("aux3", "DISK_LATENCY_LIMIT=10ms", "DISK_LATENCY_WINDOW=300ms");
    cluster.awaitNodes(master, "aux1", "aux2", "aux3");

    disks.get("aux3").delayMillis = 15;
    patiently()
        .until(
            () -> {
              assertAllAreThere();
              return !lineOf("aux3").path("state").asText().equals("up");
            });

    cluster.awaitNodes(master, "aux1", "aux2");
    assertThat(lineOf("aux1").path("entries").asInt()).isEqualTo(KEYS);
    assertThat(lineOf("aux2").path("entries").asInt()).isEqualTo(KEYS);
  }

  private Address node(String id, String... settings) {
    disks.put(id, new FaultyFiles());
    nodes.put(id, cluster.node(id, disks.get(id)::under, settings));
    return nodes.get(id).address();
  }

  private void add(String id, String... settings) throws IOException {
    assertThat(call("POST /nodes", "{\"addr\":\"" + node(id, settings) + "\"}").status())
        .isEqualTo(200);
  }

  private void assertAllAreThere() throws IOException {
    for (int number = 0; number < KEYS; number++) {
      EmbeddedCluster.Reply reply = call("GET /data/k" + number + "?raw", "");
      assertThat(reply.body().equals(valueOf(number)))
          .as("k%d: %d", number, reply.status())
          .isTrue();
    }
  }

  private JsonNode lineOf(String id) throws IOException {
    for (JsonNode line : Json.MAPPER.readTree(call("GET /cluster", "").body()).path("nodes")) {
      if (line.path("id").asText().equals(id)) {
        return line;
      }
    }
    return Json.MAPPER.missingNode();
  }

  private double metric(String id, String name) throws IOException {
    String page = cluster.call(nodes.get(id).address(), "GET /metrics", "", "").body();
    String line = page.lines().filter(it -> it.startsWith(name + " ")).findFirst().orElseThrow();
    return Double.parseDouble(line.substring(name.length()));
  }

  private EmbeddedCluster.Reply call(String request, String body) throws IOException {
    return cluster.call(master.address(), request, "", body);
  }

  /** Random, so that it does not compress to less than memory. */
  private static String valueOf(int number) {
    byte[] bytes = new byte[VALUE_BYTES / 4 * 3];
    new SplittableRandom(number).nextBytes(bytes);
    return Base64.getEncoder().encodeToString(bytes);
  }
}
