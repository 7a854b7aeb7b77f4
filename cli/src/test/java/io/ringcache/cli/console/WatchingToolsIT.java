package io.ringcache.cli.console;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What the console shows while things happen to a cluster. */
class WatchingToolsIT {
  @RegisterExtension static final LocalCluster cluster = new LocalCluster();
  @RegisterExtension static final HeadlessBrowser browser = new HeadlessBrowser();

  @BeforeAll
  static void start() {
    cluster.withNodes(3).node(2).asProcess();
  }

  @BeforeEach
  void openOnTheStandby() {
    cluster.start();
    browser.open(cluster.standby().address());
    browser.see("#headline", "Healthy", "3 nodes are up, and every key has 2 copies.");
  }

  @Test
  void aKilledNodeIsShownDownAndThenHealed() {
    browser.see("#source", "Live from the standby, " + cluster.standby().address());
    browser.see("#masters", "primary\n" + cluster.primary().address());

    cluster.node(2).kill();
    browser.see("#headline", "Degraded", "Node aux2 is down.");
    browser.see("#nodes [data-key='id aux2'] .state", "down");
    browser.see("#ring", "2/3", "missing");
    browser.see("#events", "Node aux2 is down");
    assertThat(browser.run("return document.title")).isEqualTo("Degraded · Ringcache");

    cluster.node(2).start();
    browser.see("#headline", "Healthy");
    assertThat(browser.text("#nodes .state")).isEqualTo("up\nup\nup");
    assertThat(browser.text("#ring")).contains("3/3", "aux2").doesNotContain("missing");
    browser.see("#events li:first-child", "The cluster is healthy");
  }

  @Test
  void lostContactReplacesTheVerdictUntilTheMasterIsBack() {
    Server watched = cluster.standby();
    watched.stop();
    browser.see("#headline", "No contact", "What is shown is from");
    assertThat(browser.text("#headline")).doesNotContain("Healthy");

    watched.start();
    browser.see("#headline", "Healthy");
  }

  @Test
  void theChartsAndHotKeysShowTheOtherMastersTraffic() {
    Caller other = cluster.primary().http();
    other.write("<b>hot</b>", "v");
    List<String> keys = List.of("<b>hot</b>", "absent:1", "absent:2", "absent:3");

    eventually()
        .untilAsserted(
            () -> {
              IntStream.range(0, 50).forEach(unused -> other.post("/data/bulk/get", keys).ok());
              assertThat(browser.text("#hot-keys")).contains("<b>hot</b>");
              assertThat(browser.text("#charts"))
                  .containsPattern("reads [1-9]")
                  .containsPattern("p99 [0-9.]+ m?s")
                  .contains("25% of reads", "of 192 MiB");
            });
    browser.click("#hot-keys button[value='<b>hot</b>']");
    browser.see("#key-outcome", "“<b>hot</b>” holds 1 B");
  }
}
