package io.ringcache.cli.process;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Build;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import io.ringcache.cli.upgrade.FilledCluster;
import io.ringcache.cli.upgrade.KeyspaceChecks;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A cluster of the release becomes one of the current build, a process at a time, under load. */
class RollingUpgradeIT {
  @RegisterExtension final LocalCluster cluster = new LocalCluster();
  @AutoClose final FilledCluster filled = new FilledCluster(cluster);
  private final KeyspaceChecks checks = new KeyspaceChecks(filled);

  @BeforeEach
  void fillTheRelease() throws IOException {
    filled.startAndFill();
  }

  @Test
  void nodesFirst() throws IOException {
    try (Traffic traffic = new Traffic(cluster.masters())) {
      restart(cluster.node(1), Build.CURRENT, traffic);
      restart(cluster.node(2), Build.CURRENT, traffic);
      join(Build.CURRENT);
      rollBackAndForward(cluster.node(2), traffic);
      restart(cluster.node(3), Build.CURRENT, traffic);
      restart(cluster.first(), Build.CURRENT, traffic);
      filled.assertIntact();
      restart(cluster.second(), Build.CURRENT, traffic);
      traffic.assertNoneFailed();
    }

    filled.assertIntact();
  }

  @Test
  void mastersFirst() throws IOException {
    try (Traffic traffic = new Traffic(cluster.masters())) {
      restart(cluster.second(), Build.CURRENT, traffic);
      restart(cluster.first(), Build.CURRENT, traffic);
      restart(cluster.node(1), Build.CURRENT, traffic);
      restart(cluster.node(2), Build.CURRENT, traffic);
      join(Build.RELEASED);
      rollBackAndForward(cluster.node(1), traffic);
      restart(cluster.node(3), Build.CURRENT, traffic);
      restart(cluster.node(4), Build.CURRENT, traffic);
      traffic.assertNoneFailed();
    }

    filled.assertIntact();
  }

  /** Only requests to the server itself may fail meanwhile. */
  private void restart(Server server, Build build, Traffic traffic) throws IOException {
    traffic.excusing(
        server,
        () -> {
          server.stop();
          traffic.awaitMore();
          server.asProcessOf(build).start();
          cluster.awaitHealthy();
        });
    checks.run();
  }

  /** The release must read the files that the current build wrote, and not start empty. */
  private void rollBackAndForward(Server node, Traffic traffic) throws IOException {
    int logged = node.log().length();
    restart(node, Build.RELEASED, traffic);
    assertThat(node.log().substring(logged))
        .containsPattern("with [1-9]\\d+ entries")
        .doesNotContain("starting as a new node");
    filled.assertIntact();
    restart(node, Build.CURRENT, traffic);
  }

  private void join(Build build) throws IOException {
    Server node = cluster.newNode().asProcessOf(build).start();
    cluster.standby().http().post("/nodes", Map.of("addr", node.address())).ok();
    cluster.awaitHealthy();
    assertThat(node.http().metric("auxiliary_copied_total")).isPositive();
    checks.run();
  }
}
