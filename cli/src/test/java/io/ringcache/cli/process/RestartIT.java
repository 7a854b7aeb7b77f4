package io.ringcache.cli.process;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import java.util.Comparator;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Starting and stopping the whole cluster. */
class RestartIT {
  @RegisterExtension final LocalCluster cluster = new LocalCluster();

  @ParameterizedTest
  @ValueSource(strings = {"master1 master2 aux1 aux2 aux3", "aux3 master2 aux1 master1 aux2"})
  void serversStartInAnyOrder(String order) {
    cluster.withNodes(3).introduce();

    inOrder(order).forEach(Server::start);

    cluster.awaitHealthy();
    Dataset.write(cluster.first(), 200).assertReadFrom(cluster.second());
  }

  @ParameterizedTest
  @ValueSource(strings = {"master1 master2 aux1 aux2 aux3", "aux1 aux2 aux3 master2 master1"})
  void aCleanStopOfEverythingKeepsEveryKeyAndEveryDelete(String order) {
    cluster.set("SNAPSHOT_INTERVAL", "1h").withNodes(3).start();
    Dataset dataset = Dataset.write(cluster.first(), 1_000);
    dataset.change(cluster.second(), 100);

    inOrder(order).forEach(Server::stop);
    inOrder(order).forEach(Server::start);

    cluster.awaitHealthy();
    dataset.assertReadFrom(cluster.masters());
    dataset.awaitCopies(2, cluster.nodes());
  }

  @Test
  void processesKeepWhatWasSyncedWhenAllAreKilledAndEverythingWhenAllAreStopped() {
    cluster.set("SNAPSHOT_INTERVAL", "300ms").withNodes(3).asProcesses().start();
    Dataset dataset = Dataset.write(cluster.first(), 1_000);
    dataset.change(cluster.second(), 100);
    cluster.nodes().forEach(RestartIT::awaitAWholeFlush);

    cluster.killAtOnce();
    cluster.set("SNAPSHOT_INTERVAL", "1h").start();
    dataset.assertReadFrom(cluster.masters());

    dataset.change(cluster.first(), 100);
    cluster.stopAtOnce();
    cluster.start();
    dataset.assertReadFrom(cluster.masters());
  }

  @Test
  void aRollingRestartFailsNoRequestAndCopiesLittle() {
    cluster.withNodes(3).start();
    Dataset dataset = Dataset.write(cluster.first(), 5_000);

    try (Traffic traffic = new Traffic(cluster.masters())) {
      for (Server server : cluster.servers()) {
        traffic.excusing(
            server,
            () -> {
              server.stop();
              traffic.awaitMore();
              server.start();
              cluster.awaitHealthy();
            });
      }
      traffic.assertNoneFailed();
    }

    dataset.assertReadFrom(cluster.masters());
    double copied =
        cluster.nodes().stream()
            .mapToDouble(it -> it.http().metric("auxiliary_copied_total"))
            .sum();
    assertThat(copied).isBetween(1.0, dataset.size() / 10.0);
  }

  /** The first flush to end may have begun before the writes; the second has not. */
  private static void awaitAWholeFlush(Server node) {
    double before = node.http().metric("auxiliary_log_flush_total");
    eventually().until(() -> node.http().metric("auxiliary_log_flush_total") >= before + 2);
  }

  private List<Server> inOrder(String names) {
    return cluster.servers().stream()
        .sorted(Comparator.comparingInt(server -> names.indexOf(server.name())))
        .toList();
  }
}
