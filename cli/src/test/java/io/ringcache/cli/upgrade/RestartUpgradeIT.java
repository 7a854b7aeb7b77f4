package io.ringcache.cli.upgrade;

import static io.ringcache.cli.harness.Patience.eventually;

import io.ringcache.cli.harness.Build;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A cluster of the release stops, and the current build starts on its files. */
class RestartUpgradeIT {
  @RegisterExtension final LocalCluster cluster = new LocalCluster();
  @AutoClose final FilledCluster filled = new FilledCluster(cluster);

  @BeforeEach
  void fillTheRelease() throws IOException {
    filled.startAndFill();
  }

  @Test
  void everythingThatTheReleaseStoredReadsBack() {
    filled.export();
    stopAndReplaceTheJar();

    cluster.start();

    filled.assertIntact();
    filled.assertExportImports();
  }

  @Test
  void nothingIsLostWhenOneNodeStartsLate() {
    stopAndReplaceTheJar();

    Server late = cluster.node(3);
    cluster.launch(cluster.servers().stream().filter(server -> server != late).toList());
    cluster.awaitDown(late);
    for (Server master : cluster.masters()) {
      eventually().until(() -> master.http().get("/ready").status() == 200);
    }
    filled.assertIntact();

    cluster.start();

    filled.assertIntact();
  }

  /** Masters go first, so that no node hands its keys over. */
  private void stopAndReplaceTheJar() {
    cluster.masters().forEach(Server::stop);
    cluster.nodes().forEach(Server::stop);
    cluster.asProcessesOf(Build.CURRENT);
  }
}
