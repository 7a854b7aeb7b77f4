package io.ringcache.cli.process;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A cluster in which nothing goes wrong. */
class DataIT {
  @RegisterExtension static final LocalCluster cluster = new LocalCluster();

  private final Caller first = cluster.first().http();
  private final Caller second = cluster.second().http();

  @BeforeAll
  static void start() {
    cluster.withNodes(3).start();
  }

  @Test
  void eachMasterReadsWhatTheOtherJustWroteOrDeleted() {
    for (int round = 0; round < 40; round++) {
      Caller writer = round % 2 == 0 ? first : second;
      Caller reader = round % 2 == 0 ? second : first;
      writer.write("shared", "value " + round);
      assertThat(reader.read("shared")).contains("value " + round);
    }
    first.delete("/data/shared").ok();
    assertThat(second.read("shared")).isEmpty();
    assertThat(second.delete("/data/shared").status()).isEqualTo(404);
  }

  @Test
  void everyKeyIsOnTwoOfTheThreeNodes() {
    Dataset dataset = Dataset.write(cluster.second(), 1_000);

    dataset.assertReadFrom(cluster.masters());
    dataset.awaitCopies(2, cluster.nodes());
  }

  @Test
  void awkwardKeysAreDistinctAndReadable() {
    List<String> keys =
        List.of(
            "a/b",
            "a//b",
            "dir",
            "dir/",
            "bulk",
            "bulk/get",
            "100%",
            "50%25",
            "a%2Fb",
            "a+b",
            "a b",
            "C:\\tmp\\x",
            "https://example.com/a?b=c#d",
            "tab\there",
            "line\nbreak",
            "\"",
            "😀",
            "é",
            "k".repeat(1024));
    keys.forEach(key -> first.write(key, "value of " + key));

    for (String key : keys) {
      assertThat(second.read(key)).contains("value of " + key);
    }
    assertThat(second.get("/data/a/b?raw").body()).isEqualTo("value of a/b");
    assertThat(second.get("/data/a+b?raw").body()).isEqualTo("value of a+b");
    assertThat(second.post("/data/bulk/get", keys).ok().pairs())
        .isEqualTo(keys.stream().collect(Collectors.toMap(key -> key, key -> "value of " + key)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"..", "a%00b", "%FF%FE"})
  void aKeyThatNoPathCanCarryGoesInTheQuery(String key) {
    first.send("PUT", "/data?key=" + key, "value of " + key).ok();

    assertThat(second.get("/data?raw&key=" + key).ok().body()).isEqualTo("value of " + key);
  }

  @Test
  void aLongerTtlReplacesAShorterOne() {
    first.send("PUT", "/data/renewed?ttl=1", "short").ok();
    first.send("PUT", "/data/witness?ttl=1", "short").ok();
    second.send("PUT", "/data/renewed?ttl=600", "long").ok();

    eventually().until(() -> first.read("witness").isEmpty());

    Answer renewed = first.get("/data/renewed?raw").ok();
    assertThat(renewed.body()).isEqualTo("long");
    assertThat(Long.parseLong(renewed.header("X-TTL-Ms").orElseThrow()))
        .isBetween(400_000L, 600_000L);
  }

  @Test
  void aTtlThatWouldOverflowIsRefusedAndLeavesTheOldValue() {
    first.write("kept", "old");

    Answer refused =
        first.post("/data", Map.of("key", "kept", "value", "new", "ttl", Long.MAX_VALUE));

    assertThat(refused.status()).isEqualTo(400);
    assertThat(refused.error()).contains("ttl");
    assertThat(second.read("kept")).contains("old");
  }

  @Test
  void bothMastersAreReadyAndTellTheirRolesAndTheirNodes() {
    Map<String, String> alive =
        cluster.nodes().stream().collect(Collectors.toMap(Server::address, node -> "true"));

    assertThat(cluster.primary().http().get("/role").pairs()).containsEntry("role", "primary");
    assertThat(cluster.standby().http().get("/role").pairs()).containsEntry("role", "standby");
    for (Caller master : List.of(first, second)) {
      master.get("/ready").ok();
      assertThat(master.get("/state").pairs()).isEqualTo(alive);
      assertThat(master.report().problems()).isEmpty();
    }
  }

  @Test
  void mastersAndNodesCountAndTimeRequestsByMethod() {
    Dataset.write(cluster.first(), 100).assertReadFrom(cluster.first());

    Map.of("master", first, "auxiliary", cluster.node(1).http())
        .forEach(
            (prefix, server) -> {
              assertThat(server.metric(prefix + "_request_total")).isPositive();
              assertThat(server.get("/metrics").body())
                  .contains(
                      prefix + "_request_total{method=",
                      prefix + "_response_time_seconds_bucket{method=");
            });
  }

  @Test
  void anAdminCommandThatCannotBeCarriedOutIsRefusedAlikeByBothMasters() {
    String nobody = "127.0.0.1:" + cluster.reservePort();

    for (Caller master : List.of(first, second)) {
      Answer unreachable = master.post("/nodes", Map.of("addr", nobody));
      assertThat(unreachable.status()).isEqualTo(502);
      assertThat(unreachable.error()).contains(nobody);
      assertThat(master.delete("/nodes/" + nobody).status()).isEqualTo(404);
      assertThat(master.post("/nodes", Map.of("addr", "no port")).status()).isEqualTo(400);
      master.post("/nodes", Map.of("addr", cluster.node(1).address())).ok();
      assertThat(master.report().nodes()).containsOnlyKeys("aux1", "aux2", "aux3");
    }
  }
}
