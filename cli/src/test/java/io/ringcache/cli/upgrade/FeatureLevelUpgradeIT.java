package io.ringcache.cli.upgrade;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Build;
import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Report;
import io.ringcache.cli.harness.Server;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** When the feature level rises, and what then becomes of a process of the release. */
class FeatureLevelUpgradeIT {
  private static final String TOO_OLD = "feature level";

  /** Enough of them to reach every node. */
  private static final int KEYS = 50;

  /** Ten rounds of probes, in any of which a master could decide otherwise. */
  private static final Duration A_WHILE = Duration.ofSeconds(2);

  @RegisterExtension final LocalCluster cluster = new LocalCluster();

  @Test
  void theLevelRisesOnceNoProcessIsOfTheReleaseAndThenKeepsTheReleaseOut() {
    cluster.withNodes(3).asProcessesOf(Build.RELEASED).start();

    levelWaitsForTheLastMasterAndTheLastNode();
    // A node takes writes only under the view that it holds, so each now has one of level 2.
    assertServes(cluster.first());

    releasedNodeRefusesAFolderOfLevelTwo(cluster.node(3));
    releasedNodeThatRegistersIsKeptOut();
    releasedMasterNeverServes(cluster.first(), cluster.second());
  }

  private void levelWaitsForTheLastMasterAndTheLastNode() {
    restart(cluster.first(), Build.CURRENT);
    for (Server node : cluster.nodes()) {
      assertThat(levelAt(cluster.first())).isEqualTo(1);
      restart(node, Build.CURRENT);
    }
    // The current master leads, so it is the one that could raise the level too soon.
    restart(cluster.second(), Build.RELEASED);
    assertThat(cluster.primary()).isSameAs(cluster.first());
    assertLevelStaysOne(List.of(cluster.first()));

    restart(cluster.node(3), Build.RELEASED);
    restart(cluster.second(), Build.CURRENT);
    assertLevelStaysOne(cluster.masters());

    restart(cluster.node(3), Build.CURRENT);
    eventually().untilAsserted(() -> assertLevel(cluster.masters(), 2));
    cluster.awaitHealthy();
  }

  private void releasedNodeRefusesAFolderOfLevelTwo(Server node) {
    node.stop();
    int logged = node.log().length();

    assertThat(node.asProcessOf(Build.RELEASED).runToExit()).isNotZero();

    assertThat(node.log().substring(logged)).contains("from a newer Ringcache");
    node.asProcessOf(Build.CURRENT).start();
    cluster.awaitHealthy();
  }

  private void releasedNodeThatRegistersIsKeptOut() {
    Server node =
        cluster.newNode().set("MASTER_SERVER", LocalCluster.addressesOf(cluster.masters()));

    node.asProcessOf(Build.RELEASED).start();

    eventually().until(() -> node.log().contains(TOO_OLD));
    eventually().until(() -> !levelProblemsAt(cluster.primary()).isEmpty());
    assertServes(cluster.first());
    assertForAWhile(
        () -> {
          assertThat(node.log().lines().filter(line -> line.contains(TOO_OLD))).hasSize(1);
          for (Report report : cluster.reports()) {
            assertThat(report.nodes().getOrDefault(node.name(), "down")).isEqualTo("down");
          }
        });
    assertThat(node.http().mappings()).isEmpty();
    node.kill();
  }

  private void releasedMasterNeverServes(Server replaced, Server other) {
    replaced.stop();
    List<String> aboutTheNode = levelProblemsAt(other);

    Caller released = replaced.asProcessOf(Build.RELEASED).start().http();

    // A master holds a request for some seconds, in case it becomes able to serve.
    CompletableFuture<Answer> read = released.getLater(Caller.pathOf("key:0"));
    CompletableFuture<Answer> write =
        CompletableFuture.supplyAsync(() -> released.send("PUT", "/data/refused", "value"));
    eventually()
        .until(
            () -> {
              assertThat(released.get("/ready").status()).isEqualTo(503);
              assertServes(other);
              return read.isDone() && write.isDone();
            });
    assertThat(List.of(read.join(), write.join())).extracting(Answer::status).containsOnly(503);
    assertThat(other.http().read("refused")).isEmpty();
    eventually()
        .untilAsserted(
            () -> assertThat(levelProblemsAt(other)).anyMatch(it -> !aboutTheNode.contains(it)));
    assertLevel(List.of(other), 2);
  }

  private void restart(Server server, Build build) {
    server.stop();
    server.asProcessOf(build).start();
    cluster.awaitHealthy();
  }

  private static void assertServes(Server master) {
    String value = "written at " + System.nanoTime();
    for (int number = 0; number < KEYS; number++) {
      master.http().write("key:" + number, value);
      assertThat(master.http().read("key:" + number)).contains(value);
    }
  }

  private static void assertLevelStaysOne(List<Server> masters) {
    assertForAWhile(() -> assertLevel(masters, 1));
  }

  /** The first failure of the check ends the test. */
  private static void assertForAWhile(Runnable check) {
    eventually()
        .during(A_WHILE)
        .until(
            () -> {
              check.run();
              return true;
            });
  }

  private static void assertLevel(List<Server> masters, int level) {
    masters.forEach(it -> assertThat(levelAt(it)).as("the level at %s", it).isEqualTo(level));
  }

  private static int levelAt(Server master) {
    return master.http().get("/cluster").ok().json().required("level").intValue();
  }

  private static List<String> levelProblemsAt(Server master) {
    return master.http().report().problems().stream().filter(it -> it.contains(TOO_OLD)).toList();
  }
}
