package io.ringcache.cli.console;

import static io.ringcache.cli.harness.Patience.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** {@code /stats} and {@code /events}, asked of either master. */
class StatsIT {
  @RegisterExtension static final LocalCluster cluster = new LocalCluster();

  private static int redisPort;

  @BeforeAll
  static void start() {
    redisPort = cluster.reservePort();
    cluster.second().set("REDIS_PORT", redisPort);
    cluster.set("HANDOFF_TIMEOUT", 0).withNodes(2).start();
  }

  @Test
  void eitherMasterGivesTheCountsOfBothOverAllProtocols() throws IOException {
    Caller http = cluster.first().http();
    http.post(
            "/data/bulk",
            List.of(Map.of("key", "a", "value", "1"), Map.of("key", "b", "value", "2")))
        .ok();
    http.post("/data/bulk/get", List.of("a", "b", "c")).ok();
    assertThat(http.get("/data/c").status()).isEqualTo(404);
    assertThat(http.send("POST", "/data", "{").status()).isEqualTo(400);
    try (Socket redis = new Socket(InetAddress.getLoopbackAddress(), redisPort)) {
      redis.getOutputStream().write("SET d 1\r\nGET d\r\nNONSENSE\r\nQUIT\r\n".getBytes(UTF_8));
      redis.getInputStream().readAllBytes();
    }

    for (Server asked : cluster.masters()) {
      eventually()
          .untilAsserted(
              () ->
                  assertThat(asked.http().get("/stats").ok().json().required("masters"))
                      .extracting(StatsIT::summary)
                      .containsExactlyInAnyOrder(
                          cluster.first().address()
                              + " reads=4 writes=2 hits=2 misses=2 errors=1 timed=4",
                          cluster.second().address()
                              + " reads=1 writes=1 hits=1 misses=0 errors=1 timed=4"));
    }
  }

  @Test
  void aMasterThatHasJustStartedTellsWhatTheOtherSaw() {
    cluster.node(2).stop();
    cluster.awaitDown(cluster.node(2));
    cluster.start();
    cluster.first().stop();
    assertThat(cluster.second().http().get("/stats").ok().json().required("masters")).hasSize(1);
    eventually()
        .until(
            () ->
                told(cluster.second())
                    .contains("Master " + cluster.first().address() + " is unreachable"));
    cluster.start();

    eventually()
        .untilAsserted(() -> assertThat(told(cluster.first())).isEqualTo(told(cluster.second())));
    assertThat(told(cluster.first()))
        .containsSubsequence("Node aux2 is up", "Node aux2 is down", "Node aux2 is up");
  }

  private static List<String> told(Server master) {
    return master.http().get("/events").ok().json().required("events").findValuesAsText("text");
  }

  private static String summary(JsonNode master) {
    JsonNode counts = master.at("/latency/counts");
    assertThat(counts).hasSize(master.at("/latency/boundsMillis").size() + 1);
    assertThat(master.at("/latency/boundsMillis/0").asDouble()).isEqualTo(0.1);
    long timed =
        StreamSupport.stream(counts.spliterator(), false).mapToLong(JsonNode::asLong).sum();
    return Stream.of("reads", "writes", "hits", "misses", "errors")
        .map(name -> name + "=" + master.required(name))
        .collect(
            Collectors.joining(" ", master.required("addr").asText() + " ", " timed=" + timed));
  }
}
