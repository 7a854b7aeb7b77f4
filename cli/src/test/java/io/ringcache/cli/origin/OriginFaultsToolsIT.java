package io.ringcache.cli.origin;

import static io.ringcache.readthrough.Page.FOR_A_MINUTE;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Patience;
import io.ringcache.cli.harness.Server;
import io.ringcache.readthrough.Browser;
import io.ringcache.readthrough.Browser.Got;
import io.ringcache.readthrough.MockOrigin;
import io.ringcache.readthrough.MockOrigin.Resource;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Read-through and purges while real processes die. These wait out real leases and time-outs. */
class OriginFaultsToolsIT {
  @RegisterExtension final LocalCluster cluster = new LocalCluster();

  private final MockOrigin origin = new MockOrigin();

  @AfterEach
  void stop() throws IOException {
    origin.close();
  }

  @Test
  void otherMasterTakesOverTheFetchOfOneThatIsKilled() {
    cluster.set("ORIGINS", "site=" + origin.url()).withNodes(3).second().asProcess();
    cluster.start();
    List<Browser> survivor = List.of(new Browser(cluster.first().address()));
    Resource page = origin.counting(FOR_A_MINUTE).hold();
    CompletableFuture<Got> lost = new Browser(cluster.second().address()).later(page.path);
    page.awaitFetches(1);
    List<CompletableFuture<Got>> calls = Browser.crowd(survivor, 20, page.path);
    Browser.awaitWaiting(survivor, 20);

    cluster.second().kill();
    page.release();

    assertThat(Browser.all(calls)).extracting(Got::text).containsOnly("v2");
    assertThat(page.fetches()).isEqualTo(2);
    assertThat(lost).failsWithin(Patience.LIMIT);
  }

  @Test
  void purgesHoldOnANodeThatWasDownDuringThem() {
    cluster
        .set("ORIGINS", "site=" + origin.url())
        .set("SNAPSHOT_INTERVAL", "1s")
        .withNodes(2)
        .start();
    Browser one = new Browser(cluster.first().address());
    Resource tagged = origin.counting("Cache-Control: max-age=600", "Surrogate-Key: news");
    Resource named = origin.counting("Cache-Control: max-age=600");
    Resource kept = origin.counting("Cache-Control: max-age=600");
    List<Resource> pages = List.of(tagged, named, kept);
    pages.forEach(page -> one.get(page.path));
    cluster.first().http().write("user:1", "gone");
    cluster.first().http().write("other", "kept");
    cluster.node(1).stop();

    Stream.of(
            "{'tag':'news'}", "{'prefix':'user:'}", "{'origin':'site','path':'" + named.path + "'}")
        .forEach(purge -> assertThat(one.purge(purge).status()).isEqualTo(200));
    cluster.start();
    cluster.node(2).stop();

    Browser two = new Browser(cluster.second().address());
    assertThat(cluster.second().http().read("user:1")).isEmpty();
    assertThat(cluster.second().http().read("other")).contains("kept");
    assertThat(pages.stream().map(page -> two.get(page.path).text()))
        .containsExactly("v2", "v2", "v1");
  }

  @Test
  void withEveryNodeDeadRequestsReachTheOriginAndLaterAreCachedAgain() {
    cluster.set("ORIGINS", "site=" + origin.url()).withNodes(2).start();
    Browser one = new Browser(cluster.first().address());
    Resource page = origin.counting("Cache-Control: max-age=600");
    cluster.nodes().forEach(Server::stop);

    assertThat(Stream.generate(() -> one.get(page.path).text()).limit(3))
        .containsExactly("v1", "v2", "v3");

    cluster.start();
    Patience.eventually().until(() -> one.get(page.path).cacheStatus().contains("hit"));
  }
}
