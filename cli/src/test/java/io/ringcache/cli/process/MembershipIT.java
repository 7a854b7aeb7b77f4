package io.ringcache.cli.process;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Report;
import io.ringcache.cli.harness.Server;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Nodes join and leave on purpose. */
class MembershipIT {
  @RegisterExtension final LocalCluster cluster = new LocalCluster();

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void eitherMasterAddsAndRemovesNodesAndOldOwnersFreeWhatTheyLost(boolean throughPrimary) {
    cluster.withNodes(2).start();
    Caller master = (throughPrimary ? cluster.primary() : cluster.standby()).http();
    Dataset dataset = Dataset.write(cluster.first(), 2_000);

    try (Traffic traffic = new Traffic(cluster.masters())) {
      add(master, cluster.newNode().start());
      cluster.awaitHealthy();
      dataset.awaitCopies(2, cluster.nodes());
      assertThat(cluster.node(3).http().mappings()).hasSizeGreaterThan(dataset.size() / 2);

      master.delete("/nodes/" + cluster.node(1).address()).ok();
      cluster.awaitHealthyOn("aux2", "aux3");
      traffic.assertNoneFailed();
    }

    dataset.assertReadFrom(cluster.masters());
    dataset.awaitCopies(2, List.of(cluster.node(2), cluster.node(3)));
    eventually().until(() -> cluster.node(1).http().mappings().isEmpty());
  }

  @Test
  void fewerNodesThanCopiesIsHealthyAndTheLastNodeCannotBeRemoved() {
    cluster.set("REPLICATION_FACTOR", 3).withNodes(2).start();
    Dataset dataset = Dataset.write(cluster.first(), 200);
    dataset.awaitCopies(2, cluster.nodes());
    cluster.first().http().delete("/nodes/" + cluster.node(1).address()).ok();
    cluster.awaitHealthyOn("aux2");

    for (Server master : cluster.masters()) {
      Answer refused = master.http().delete("/nodes/" + cluster.node(2).address());
      assertThat(refused.status()).isEqualTo(409);
      assertThat(refused.error()).contains("aux2");
      dataset.assertReadFrom(master);
    }
  }

  @Test
  void nodesRegisterThemselvesWhetherTheyStartBeforeOrAfterTheMasters() {
    cluster.introduce().set("MASTER_SERVER", LocalCluster.addressesOf(cluster.masters()));
    cluster.withNodes(2).start();
    Dataset dataset = Dataset.write(cluster.first(), 500);

    cluster.newNode().set("MASTER_SERVER", cluster.standby().address()).start();

    cluster.awaitHealthy();
    dataset.assertReadFrom(cluster.masters());
    dataset.awaitCopies(2, cluster.nodes());
  }

  @Test
  void addedAndRemovedNodesStayAsTheyWereWhenBothMastersRestart() {
    cluster.withNodes(3).start();
    Dataset dataset = Dataset.write(cluster.first(), 500);
    add(cluster.first().http(), cluster.newNode().start());
    cluster.first().http().delete("/nodes/" + cluster.node(1).address()).ok();
    cluster.awaitHealthyOn("aux2", "aux3", "aux4");

    cluster.masters().forEach(Server::stop);
    cluster.launch(cluster.masters());

    cluster.awaitHealthyOn("aux2", "aux3", "aux4");
    dataset.assertReadFrom(cluster.masters());
    dataset.change(cluster.second(), 100);
    assertThat(cluster.node(1).http().mappings()).isEmpty();

    add(cluster.second().http(), cluster.node(1));
    cluster.awaitHealthy();
    dataset.awaitCopies(2, cluster.nodes());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void aNodeThatGetsSigtermFailsNoRequestAndLosesNoKey(int copies) {
    cluster.set("REPLICATION_FACTOR", copies).withNodes(3).node(1).asProcess();
    cluster.start();
    Dataset dataset = Dataset.write(cluster.first(), 2_000);

    try (Traffic traffic = new Traffic(cluster.masters())) {
      cluster.node(1).stop();
      dataset.assertReadFrom(cluster.masters());
      traffic.assertNoneFailed();
    }

    assertThat(cluster.node(1).log()).doesNotContain("HANDOFF_TIMEOUT");
  }

  @Test
  void aKeyThatMovesToANewNodeExpiresWhenItWouldHave() {
    cluster.withNodes(2).start();
    Caller master = cluster.first().http();
    Server newcomer = cluster.newNode().start();
    List<String> brief = writeWithTtl("brief:", 3);
    List<String> lasting = writeWithTtl("lasting:", 600);
    eventually().until(() -> mostMillisLeft(lasting) < 599_000);

    add(master, newcomer);
    cluster.awaitHealthy();
    master.delete("/nodes/" + cluster.node(1).address()).ok();
    master.delete("/nodes/" + cluster.node(2).address()).ok();
    cluster.awaitHealthyOn("aux3");

    // The lasting keys were written last, so they tell when the brief ones must be gone.
    assertThat(mostMillisLeft(lasting)).isLessThan(599_000);
    eventually().until(() -> mostMillisLeft(lasting) < 596_900);
    assertThat(master.post("/data/bulk/get", brief).ok().pairs()).isEmpty();
    assertThat(newcomer.http().mappings()).containsOnlyKeys(lasting);
  }

  @Test
  void aSecondNodeWithAnIdInUseIsKeptOutAndNamed() {
    cluster.withNodes(2).start();
    Dataset dataset = Dataset.write(cluster.first(), 200);
    Server twin =
        cluster
            .newNode()
            .set("ID", "aux1")
            .set("DATA_DIR", cluster.dataDir().resolve("elsewhere"))
            .set("MASTER_SERVER", LocalCluster.addressesOf(cluster.masters()))
            .start();

    awaitProblem("both have the ID 'aux1'", twin.address(), cluster.node(1).address());
    eventually().until(() -> twin.log().contains("The primary keeps this node out"));
    Answer refused = cluster.standby().http().post("/nodes", Map.of("addr", twin.address()));

    assertThat(refused.status()).isEqualTo(409);
    assertThat(refused.error()).contains("aux1");
    dataset.assertReadFrom(cluster.masters());
    assertThat(twin.http().mappings()).isEmpty();
  }

  @Test
  void mastersThatDisagreeOnTheRingSaySoAndShareOneRingUntilTheyAgree() {
    cluster.withNodes(3).start();
    Dataset dataset = Dataset.write(cluster.first(), 500);

    cluster.second().stop();
    cluster.second().set("REPLICATION_FACTOR", 3).start();
    awaitProblem("disagree", "REPLICATION_FACTOR");
    dataset.change(cluster.second(), 100);
    dataset.assertReadFrom(cluster.masters());
    dataset.awaitCopies(2, cluster.nodes());

    cluster.first().stop();
    cluster.first().set("REPLICATION_FACTOR", 3).start();
    dataset.awaitCopies(3, cluster.nodes());
    eventually().until(() -> cluster.reports().stream().allMatch(it -> it.problems().isEmpty()));
  }

  private static void add(Caller master, Server node) {
    master.post("/nodes", Map.of("addr", node.address())).ok();
  }

  /** Waits until both masters report it, and it is logged. */
  private void awaitProblem(String... words) {
    eventually()
        .untilAsserted(
            () -> {
              for (Report report : cluster.reports()) {
                assertThat(report.problems()).anySatisfy(it -> assertThat(it).contains(words));
              }
              assertThat(cluster.first().log()).contains(words);
            });
  }

  private List<String> writeWithTtl(String prefix, int seconds) {
    List<String> keys = IntStream.range(0, 100).mapToObj(number -> prefix + number).toList();
    List<Map<String, Object>> entries =
        keys.stream()
            .map(key -> Map.<String, Object>of("key", key, "value", "v", "ttl", seconds))
            .toList();
    cluster.first().http().post("/data/bulk", entries).ok();
    return keys;
  }

  private long mostMillisLeft(List<String> keys) {
    return cluster
        .first()
        .http()
        .post("/data/bulk/has", keys)
        .ok()
        .json()
        .valueStream()
        .mapToLong(key -> key.required("ttl_ms").asLong())
        .max()
        .orElseThrow();
  }
}
