package io.ringcache.cli.deploy;

import static io.ringcache.cli.harness.Patience.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.ringcache.cli.harness.Answer;
import java.net.URLEncoder;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;

/** One cluster from docker-compose.yml. The tests that change it come last, in order. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ComposeDockerIT {
  private static final int MAX_BODY_BYTES = 32 << 20;
  private static final int GROW = Order.DEFAULT + 1;
  private static final String[] FOUR_NODES = {"aux1", "aux2", "aux3", "aux4"};

  private final Compose compose = new Compose();
  private PublishedPort nginx;

  @BeforeAll
  void startNginxAndWhatItNeeds() {
    compose.run("up --detach nginx");
    nginx = compose.front("nginx", 8080);
    nginx.awaitHealthyOn("aux1", "aux2", "aux3");
  }

  @AfterAll
  void removeEverything() {
    compose.close();
  }

  @Test
  void keysThatAProxyCouldConfuseStayDistinct() {
    Map<String, String> paths = new TreeMap<>();
    paths.putAll(Map.of("a/b", "a/b", "100%", "100%25", "a%2Fb", "a%252Fb", "a+b", "a+b"));
    paths.putAll(Map.of("a b", "a%20b", "a//b", "a//b", "a/b/", "a/b/", "a?b", "a%3Fb"));
    paths.put("é".repeat(512), "%C3%A9".repeat(512));

    PublishedPort ifAbsent = nginx.with("If-None-Match", "*");
    paths.forEach((key, path) -> ifAbsent.send("PUT", "/data/" + path, "first").ok());
    paths.forEach((key, path) -> nginx.send("PUT", "/data/" + path, key).ok());

    paths.forEach(
        (key, path) ->
            assertThat(nginx.get("/data/" + path).ok().pairs())
                .isEqualTo(Map.of("key", key, "value", key)));
  }

  @Test
  void aBodyMayBeAsLargeAsTheMasterAllowsAndNoLarger() {
    String entry = "{\"key\":\"padded\",\"value\":\"v\"}";
    String largest = entry + " ".repeat(MAX_BODY_BYTES - entry.length());
    nginx.send("POST", "/data", largest).ok();

    BodyPublisher chunked = BodyPublishers.fromPublisher(BodyPublishers.ofString(largest + " "));
    Answer refusal = nginx.send("POST", "/data", chunked);
    assertThat(refusal.status()).isEqualTo(413);
    assertThat(refusal.error()).contains("32 MiB");
  }

  @Test
  void onlyItsOwnPagesMayChangeTheCache() {
    nginx.with("Origin", nginx.url()).send("PUT", "/data/page", "own").ok();
    Answer foreign = nginx.with("Origin", "http://127.0.0.1:1").send("PUT", "/data/page", "other");
    assertThat(foreign.status()).isEqualTo(403);
  }

  @Test
  void redisAndMemcachedReachTheSameKeys() {
    assertThat(compose.front("nginx", 6379).converse("SET shared hello", "QUIT"))
        .containsExactly("+OK", "+OK");
    assertThat(compose.front("nginx", 11211).converse("get shared", "quit"))
        .containsExactly("VALUE shared 0 5", "hello", "END");
    nginx.assertHolds(Map.of("shared", "hello"));
  }

  @Test
  void processOneIsTheJvmWithTheLaunchersFlagsAndIsNotRoot() {
    assertThat(compose.run("exec -T aux1 cat /proc/1/cmdline /proc/1/status"))
        .startsWith("/opt/java/openjdk/bin/java")
        .contains("-XX:MaxDirectMemorySize", "Uid:\t10001");
  }

  @Test
  void everyPortIsPublishedOnLoopbackOnly() {
    assertThat(Project.tree(Project.COMPOSE_FILE).findValues("ports"))
        .flatMap(ports -> ports.valueStream().map(JsonNode::asText).toList())
        .isNotEmpty()
        .allSatisfy(port -> assertThat(port.toString()).startsWith("127.0.0.1:"));
  }

  @Test
  @Order(GROW)
  void theSpareNodeJoinsWhenItIsAdded() {
    Map<String, String> pairs = nginx.fill("grow");
    compose.run("up --detach aux4");
    PublishedPort aux4 = compose.front("aux4", 3004);
    eventually().until(() -> aux4.get("/ready").status() == 200);
    assertThat(nginx.get("/state").ok().pairs()).doesNotContainKey("aux4:3004");

    // On a busy machine, a new JVM can take longer over its first probe than a master waits.
    eventually().untilAsserted(() -> nginx.post("/nodes", Map.of("addr", "aux4:3004")).ok());

    nginx.awaitHealthyOn(FOUR_NODES);
    nginx.assertHolds(pairs);
  }

  @Test
  @Order(GROW + 1)
  void aKilledNodeFailsNoRequestAndRejoins() {
    Map<String, String> before = nginx.fill("before");
    compose.run("kill aux2");
    nginx.assertHolds(before);
    Map<String, String> meanwhile = nginx.fill("meanwhile");

    compose.run("start aux2");
    nginx.awaitHealthyOn(FOUR_NODES);
    nginx.assertHolds(meanwhile);
  }

  @Test
  @Order(GROW + 2)
  void aKilledPrimaryFailsNoRequestAndIsFoundAgainAtANewAddress() {
    PublishedPort redis = compose.front("nginx", 6379);
    String oldAddress = compose.addressOf("master");
    compose.run("kill master");
    assertEveryKindOfRequestWorks(redis, "without-primary");

    // The next container to start gets the address that is free.
    compose.run("up --detach prometheus");
    compose.run("start master");
    assertThat(compose.addressOf("master")).isNotEqualTo(oldAddress);
    compose.front("master", 8000).awaitHealthyOn(FOUR_NODES);

    compose.run("kill master-standby");
    assertEveryKindOfRequestWorks(redis, "without-standby");
    compose.run("start master-standby");
    compose.front("master-standby", 8000).awaitHealthyOn(FOUR_NODES);
  }

  @Test
  @Order(GROW + 3)
  void prometheusScrapesEveryProcessAndHasEveryMetricThatIsAskedFor() {
    PublishedPort prometheus = compose.front("prometheus", 9090);
    eventually()
        .untilAsserted(
            () ->
                assertThat(ask(prometheus, "up == 1").findValuesAsText("instance"))
                    .containsExactlyInAnyOrder(
                        "master:8000",
                        "master-standby:8000",
                        "aux1:3001",
                        "aux2:3002",
                        "aux3:3003",
                        "aux4:3004"));

    assertThat(Queries.all()).isNotEmpty();
    for (String query : Queries.all()) {
      ask(prometheus, query);
      assertThat(Queries.metricsIn(query))
          .as(query)
          .isNotEmpty()
          .allSatisfy(metric -> assertThat(ask(prometheus, metric)).as(metric).isNotEmpty());
    }
  }

  @Test
  @Order(GROW + 4)
  void removingAndRemakingEveryContainerLosesNothing() {
    Map<String, String> pairs = nginx.fill("warm");

    compose.run("--profile spare stop");
    for (String service : List.of("master", "master-standby", "aux1", "aux4")) {
      assertThat(compose.inspect(service, "{{.State.ExitCode}}")).as(service).isEqualTo("0");
    }
    compose.down("");
    compose.run("up --detach nginx aux4");

    nginx = compose.front("nginx", 8080);
    nginx.awaitHealthyOn(FOUR_NODES);
    nginx.assertHolds(pairs);
  }

  private void assertEveryKindOfRequestWorks(PublishedPort redis, String key) {
    nginx.with("If-None-Match", "*").send("PUT", "/data/" + key, "conditional").ok();
    nginx.assertHolds(nginx.fill(key));
    assertThat(redis.converse("GET " + key, "QUIT")).containsExactly("$11", "conditional", "+OK");
  }

  private static JsonNode ask(PublishedPort prometheus, String query) {
    Answer answer = prometheus.get("/api/v1/query?query=" + URLEncoder.encode(query, UTF_8));
    return answer.ok().json().requiredAt("/data/result");
  }
}
