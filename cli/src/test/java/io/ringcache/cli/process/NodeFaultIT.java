package io.ringcache.cli.process;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Relay;
import io.ringcache.cli.harness.Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A node fails, and may come back with less than it had. */
class NodeFaultIT {
  @RegisterExtension final LocalCluster cluster = new LocalCluster();

  @Test
  void aKilledOwnerIsCoveredAtOnceAndNeverBringsAnOldValueBack() {
    Server owner = cluster.set("SNAPSHOT_INTERVAL", "100ms").withNodes(3).node(1).asProcess();
    cluster.start();
    Dataset dataset = Dataset.write(cluster.first(), 500);

    owner.kill();
    dataset.assertReadFrom(cluster.masters());
    dataset.change(cluster.first(), 500);

    owner.start();
    dataset.assertReadFrom(cluster.masters());
    cluster.awaitHealthy();
    dataset.change(cluster.second(), 500);

    owner.kill();
    dataset.assertReadFrom(cluster.masters());
  }

  @Test
  void aReplicaThatWasCutOffReturnsWithTheNewValuesAndWithoutTheDeletedKeys() {
    Server replica = cluster.withNodes(3).node(1).behindRelay();
    cluster.start();
    Dataset dataset = Dataset.write(cluster.first(), 500);

    for (Consumer<Relay> fault : List.<Consumer<Relay>>of(Relay::cut, Relay::stall)) {
      Map<String, String> before = replica.http().mappings();
      fault.accept(replica.relay());
      dataset.change(cluster.second(), 500);
      assertThat(replica.http().mappings()).isEqualTo(before);

      replica.relay().heal();
      dataset.assertReadFrom(cluster.masters());
      cluster.awaitHealthy();
      dataset.assertReadFrom(cluster.masters());
      dataset.awaitCopies(2, cluster.nodes());
    }
  }

  @Test
  void aNodeThatComesBackEmptyOrFromAnOldSnapshotIsFilledBeforeItIsRead() throws IOException {
    Server node = cluster.withNodes(3).start().node(1);
    Dataset dataset = Dataset.write(cluster.first(), 1_000);
    Path snapshot = cluster.dataDir().resolve("snapshot");
    node.stop();
    copyFolder(cluster.dataDir().resolve("aux1"), snapshot.resolve("aux1"));
    cluster.start();

    for (Path dataDir : List.of(snapshot, cluster.dataDir().resolve("empty"))) {
      dataset.change(cluster.first(), 1_000);
      node.stop();
      node.set("DATA_DIR", dataDir).start();
      assertRecovers(dataset, cluster.nodes());
    }
  }

  @Test
  void aNodeAtANewAddressKeepsItsPlaceAndItsKeys() {
    cluster.withNodes(3).start();
    Dataset dataset = Dataset.write(cluster.first(), 2_000);
    cluster.node(1).stop();
    dataset.change(cluster.first(), 100);

    Server moved = cluster.newNode().set("ID", "aux1").start();

    assertRecovers(dataset, List.of(moved, cluster.node(2), cluster.node(3)));
    assertThat(cluster.first().http().get("/state").pairs()).containsEntry(moved.address(), "true");
    assertThat(moved.http().metric("auxiliary_copied_total")).isBetween(1.0, 100.0);
  }

  @Test
  void anErasedNodeIsFilledFromTheOtherCopies() {
    cluster.withNodes(3).start();
    Dataset dataset = Dataset.write(cluster.first(), 1_000);

    cluster.node(1).http().delete("/erase").ok();

    assertRecovers(dataset, cluster.nodes());
    assertThat(cluster.node(1).http().metric("auxiliary_copied_total")).isGreaterThan(500);
  }

  @Test
  void lostCopiesAreMadeAgainSoThatThreeOfFourNodesMayGoInTurn() {
    cluster.set("REPLACE_AFTER", "500ms").withNodes(4).nodes().forEach(Server::behindRelay);
    cluster.start();
    Dataset dataset = Dataset.write(cluster.first(), 1_000);
    List<Server> left = new ArrayList<>(cluster.nodes());

    while (left.size() > 1) {
      left.remove(0).relay().cut();
      dataset.assertReadFrom(cluster.masters());
      cluster.awaitHealthyOn(left.stream().map(Server::name).toArray(String[]::new));
      dataset.awaitCopies(Math.min(2, left.size()), left);
    }

    dataset.assertReadFrom(cluster.masters());
  }

  @Test
  void aNodeWhoseDiskFailsKeepsServingAndSaysSo() {
    Server node = cluster.set("SNAPSHOT_INTERVAL", "100ms").withNodes(1).node(1);
    node.asProcess("sh", "-c", "ulimit -f 1024 && exec \"$@\"", "sh");
    cluster.start();
    byte[] incompressible = new byte[2 << 20];
    new Random(1).nextBytes(incompressible);
    String largerThanAnyFile = Base64.getEncoder().encodeToString(incompressible);

    cluster.first().http().write("large", largerThanAnyFile);

    eventually()
        .untilAsserted(
            () ->
                assertThat(cluster.first().http().report().problems())
                    .anyMatch(problem -> problem.contains("aux1 cannot save")));
    assertThat(node.http().metric("auxiliary_disk_failing")).isOne();
    assertThat(node.log()).contains("Cannot save to");
    assertThat(cluster.second().http().read("large")).contains(largerThanAnyFile);
    Dataset.write(cluster.first(), 100).assertReadFrom(cluster.second());
  }

  /** Every read is right while the node catches up, and in the end it has its copies. */
  private void assertRecovers(Dataset dataset, List<Server> nodes) {
    eventually()
        .failFast(() -> dataset.assertReadFrom(cluster.masters()))
        .until(() -> cluster.reports().stream().allMatch(it -> it.status().equals("healthy")));
    dataset.awaitCopies(2, nodes);
    cluster.awaitHealthyOn("aux1", "aux2", "aux3");
    dataset.assertReadFrom(cluster.masters());
  }

  private static void copyFolder(Path from, Path to) throws IOException {
    Files.createDirectories(to);
    try (Stream<Path> files = Files.list(from)) {
      for (Path file : files.toList()) {
        Files.copy(file, to.resolve(file.getFileName()));
      }
    }
  }
}
