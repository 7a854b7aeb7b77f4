package io.ringcache.cli.origin;

import static io.ringcache.readthrough.Page.FOR_A_MINUTE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.embedded.EmbeddedCluster;
import io.ringcache.common.settings.Address;
import io.ringcache.master.Master;
import io.ringcache.readthrough.Browser;
import io.ringcache.readthrough.Browser.Got;
import io.ringcache.readthrough.MockOrigin;
import io.ringcache.readthrough.MockOrigin.Resource;
import io.ringcache.readthrough.Page;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Read-through on two real masters and three real nodes. */
class OriginClusterIT {
  private static MockOrigin origin;
  private static EmbeddedCluster cluster;
  private static List<Address> nodes;
  private static Master primary;
  private static Browser one;
  private static Browser two;
  private static List<Browser> both;

  @BeforeAll
  static void start(@TempDir Path folder) {
    origin = new MockOrigin();
    cluster = new EmbeddedCluster(folder, "ORIGINS=site=" + origin.url(), "REDIS_PORT=0");
    nodes = Stream.of("a", "b", "c").map(id -> cluster.node(id).address()).toList();
    String servers =
        nodes.stream().map(Address::toString).collect(Collectors.joining(",", "AUX_SERVERS=", ""));
    primary = cluster.master(servers);
    Master standby =
        cluster.master(
            servers, "ROLE=standby", "PRIMARY_MASTER=" + primary.address(), "ORIGIN_TRACE=on");
    cluster.awaitNodes(standby, "a", "b", "c");
    one = new Browser(primary.address().toString());
    two = new Browser(standby.address().toString());
    both = List.of(one, two);
  }

  @AfterAll
  static void stop() throws IOException {
    origin.close();
    cluster.close();
  }

  @Test
  void hundredCallersOnBothMastersCauseOneFetch() {
    Resource page = origin.counting(FOR_A_MINUTE).hold();
    List<CompletableFuture<Got>> calls = Browser.crowd(both, 100, page.path);
    page.awaitFetches(1);
    Browser.awaitWaiting(both, 99);
    page.release();

    assertThat(Browser.all(calls)).extracting(Got::text).containsOnly("v1");
    assertThat(page.fetches()).isEqualTo(1);
  }

  @Test
  void resetWhileFiftyWaitAnswersThemAllAndTheNextReadWorks() {
    Resource page = origin.serve(it -> Page.RESET).hold();
    List<CompletableFuture<Got>> calls = Browser.crowd(both, 51, page.path);
    page.awaitFetches(1);
    Browser.awaitWaiting(both, 50);
    page.release();

    assertThat(Browser.all(calls))
        .allMatch(it -> it.status() == 502 && it.text().contains("origin site failed"));
    assertThat(page.fetches()).as("one for each master").isEqualTo(2);
    page.answer = it -> Page.ok("back");
    assertThat(both).allMatch(master -> master.get(page.path).text().equals("back"));
  }

  @Test
  void firstCallerMayHangUp() throws IOException {
    Resource page = origin.counting(FOR_A_MINUTE).hold();
    List<CompletableFuture<Got>> rest;
    try (Socket first = one.open("/origin/site" + page.path)) {
      page.awaitFetches(1);
      rest = Browser.crowd(both, 20, page.path);
      Browser.awaitWaiting(both, 20);
      first.setSoLinger(true, 0);
    }
    page.release();

    assertThat(Browser.all(rest)).extracting(Got::text).containsOnly("v1");
    assertThat(page.fetches()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"{'tag':'news'}", "{'origin':'site','path':'PATH'}", "{'all':true}"})
  void purgeThroughTheOtherMasterDuringAFetchKeepsItsResultFromLaterCallers(String purge) {
    Resource page = origin.counting(FOR_A_MINUTE, "Surrogate-Key: news").hold();
    CompletableFuture<Got> first = one.later(page.path);
    page.awaitFetches(1);

    assertThat(two.purge(purge.replace("PATH", page.path)).status()).isEqualTo(200);
    List<CompletableFuture<Got>> later = Browser.crowd(both, 6, page.path);
    // After a purge by tag they wait for the old fetch; after the others, for a new one.
    page.awaitFetches(purge.contains("tag") ? 1 : 2);
    Browser.awaitWaiting(both, purge.contains("tag") ? 6 : 5);
    page.release();

    assertThat(first.join().cacheStatus()).doesNotContain("stored");
    assertThat(Browser.all(later)).extracting(Got::text).containsOnly("v2");
    assertThat(both).allMatch(master -> master.get(page.path).text().equals("v2"));
  }

  @Test
  void traceNamesTheNodesOnlyWhereItIsOn() {
    Resource page = origin.serve(it -> Page.ok("x".repeat(1_100_000), FOR_A_MINUTE));

    assertThat(one.get(page.path).header("X-Ringcache-Trace")).isEmpty();
    Got traced = two.get(page.path);
    assertThat(traced.bytes()).hasSize(1_100_000);
    assertThat(traced.header("X-Ringcache-Trace"))
        .matches("master=" + two.address() + "; nodes=[abc],[abc]; slices=[abc](,[abc]){1,2}");
  }

  @Test
  void cachedAnswersAreNeitherListedNorCountedNorPurgedAsKeys() throws IOException {
    Resource page = origin.counting(FOR_A_MINUTE);
    one.get(page.path);

    try (Socket redis = cluster.connect(primary.redisAddress().orElseThrow())) {
      redis.getOutputStream().write("DBSIZE\r\nKEYS *\r\nQUIT\r\n".getBytes(UTF_8));
      assertThat(redis.getInputStream().readAllBytes())
          .asString(UTF_8)
          .isEqualTo(":0\r\n*0\r\n+OK\r\n");
    }
    for (Address node : nodes) {
      assertThat(cluster.call(node, "GET /mappings", "", "").body()).isEqualTo("{}");
    }
    assertThat(one.purge("{'prefix':'/'}").text()).contains("\"purged\":0");
    assertThat(two.get(page.path).text()).isEqualTo("v1");
  }
}
