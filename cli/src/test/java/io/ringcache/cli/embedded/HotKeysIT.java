package io.ringcache.cli.embedded;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.ringcache.common.http.Json;
import io.ringcache.master.Master;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hot-key copies and zones over real sockets; the simulation has the races and the faults. */
class HotKeysIT {
  private static EmbeddedCluster cluster;
  private static Master primary;
  private static Master standby;

  @BeforeAll
  static void start(@TempDir Path folder) {
    cluster = new EmbeddedCluster(folder, "HOT_KEY_RATE=1", "CLUSTER_TOKEN=of-the-cluster");
    String nodes =
        "AUX_SERVERS="
            + cluster.node("a", "ZONE=east").address()
            + ","
            + cluster.node("b", "ZONE=west").address();
    primary = cluster.master(nodes, "ZONE=east");
    cluster.awaitNodes(primary, "a", "b");
    standby =
        cluster.master(nodes, "ZONE=west", "ROLE=standby", "PRIMARY_MASTER=" + primary.address());
    cluster.awaitNodes(standby, "a", "b");
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  void aHotKeyCopyOnOneMasterNeverOutlivesAWriteThroughTheOther() throws IOException {
    for (String value : List.of("one", "two", "three")) {
      double hits = metric(standby, "master_shadow_hit_total");
      EmbeddedCluster.patiently()
          .until(
              () -> {
                call(standby, "GET /data/hot", "");
                return metric(standby, "master_shadow_hit_total") > hits;
              });

      call(primary, "PUT /data/hot", value);

      assertThat(call(standby, "GET /data/hot?raw", "")).isEqualTo(value);
    }
  }

  @Test
  void eitherMasterListsTheKeysThatAreHotOnTheOtherWhateverTheirBytes() {
    EmbeddedCluster.patiently()
        .untilAsserted(
            () -> {
              call(primary, "GET /data/%FF", "");
              JsonNode keys = Json.MAPPER.readTree(call(standby, "GET /hotkeys", "")).path("keys");
              assertThat(keys)
                  .anySatisfy(
                      line -> {
                        assertThat(line.path("key").asText()).isEqualTo("/w==");
                        assertThat(line.path("encoding").asText()).isEqualTo("base64");
                        assertThat(line.path("readsPerSecond").asLong()).isPositive();
                        assertThat(line.path("shadowed").asBoolean()).isTrue();
                      });
            });
  }

  @Test
  void aWriteCrossesZonesOnceAndItsReadDoesNot() throws IOException {
    String crossing = "master_link_bytes_total{zone=\"other\",}";
    byte[] noise = new byte[30_000];
    new Random(1).nextBytes(noise);
    double before = metric(primary, crossing);

    call(primary, "PUT /data/large", Base64.getEncoder().encodeToString(noise));
    double written = metric(primary, crossing);
    assertThat(call(primary, "GET /data/large?raw", "")).hasSize(40_000);

    assertThat(written - before).isBetween(30_000.0, 41_000.0);
    assertThat(metric(primary, crossing)).isEqualTo(written);
  }

  private static double metric(Master master, String name) throws IOException {
    String line =
        call(master, "GET /metrics", "")
            .lines()
            .filter(it -> it.startsWith(name + " "))
            .findFirst()
            .orElseThrow();
    return Double.parseDouble(line.substring(name.length()));
  }

  private static String call(Master master, String request, String body) throws IOException {
    return cluster.call(master.address(), request, "", body).body();
  }
}
