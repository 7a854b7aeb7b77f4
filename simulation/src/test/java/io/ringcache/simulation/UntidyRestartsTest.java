package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.view.Loss;
import io.ringcache.master.control.reporting.ClusterReport;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole clusters stop, and their nodes come back late, out of order or not at all. */
@ExtendWith(QuietLogs.class)
class UntidyRestartsTest {
  private static final int PAST_REPLACE_AFTER_MILLIS = 45_000;

  private final Script script = new Script(Shape.USUAL);
  private final Cluster cluster = script.cluster;
  private final World world = script.world;
  private final List<String> keys = script.fill(60);

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2})
  void afterACleanStopEveryKeyIsReadWithoutTheLateNode(int late) {
    cluster.masters.forEach(Host::crash);
    stopTheNodes();

    startAllBut(script.node(late));
    world.runFor(8_000);

    script.assertAllRead(keys);
    world.runFor(PAST_REPLACE_AFTER_MILLIS);
    script.put("written", "meanwhile");
    script.node(late).start();
    cluster.awaitHealth();
    script.assertAllRead(keys);
    assertThat(script.master().report().givenUp()).isNull();
  }

  /** With two nodes away, neither is taken off the ring. */
  @Test
  void aLateNodeKeepsNoSingleCopyOfWhatItsCrashedPartnerLost() {
    script.put("unsaved", "value");
    NodeHost crashed = script.owners("unsaved").get(0);
    crashed.crash();
    stopTheNodes();

    crashed.start();
    world.runFor(2 * PAST_REPLACE_AFTER_MILLIS);
    assertThat(script.get("unsaved")).isNull();
    cluster.nodes.stream().filter(node -> node != crashed).forEach(Host::start);
    cluster.awaitHealth();

    assertThat(script.owners("unsaved"))
        .allMatch(node -> node.store().peek(Bytes.utf8("unsaved"), 0) == null);
  }

  @Test
  void nodesThatAreStoppedTogetherAllStayCurrent() {
    stopTheNodes();

    startAllBut(script.node(0));
    world.runFor(8_000);

    script.assertAllRead(keys);
  }

  @Test
  void keysThatNobodyWritesComeBackWithTheirNodesHoweverLate() {
    String away = keyOnlyOn(1, 2);
    stopTheNodes();

    script.node(0).start();
    world.runFor(10_000);
    assertThatThrownBy(() -> script.get(away)).hasMessageContaining("no node with a current copy");
    world.runFor(10 * PAST_REPLACE_AFTER_MILLIS);

    assertThat(script.get(away)).isNull();
    assertThatThrownBy(() -> script.await(script.master().scan(KeyPattern.ALL, 0, 10)))
        .hasMessageContaining("no node");
    assertThat(cluster.masters)
        .map(MasterHost::report)
        .allSatisfy(
            report -> {
              assertThat(report.status()).isEqualTo(ClusterReport.DEGRADED);
              assertThat(report.ready()).isTrue();
              assertThat(report.problems())
                  .singleElement()
                  .asString()
                  .matches("\\d+% .* aux1, aux2;.*");
            });
    cluster.nodes.forEach(Host::start);
    cluster.awaitHealth();
    script.assertAllRead(keys);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aWriteThroughEitherMasterGivesThemUpAndTheLossIsReported(int master) {
    String away = keyOnlyOn(1, 2);
    List<String> kept =
        keys.stream().filter(key -> script.owners(key).contains(script.node(0))).toList();
    double share = cluster.placement().arcsWhere(owners -> !owners.isReadFrom("aux0")).share();
    world.runFor(1_000);
    stopTheNodes();
    script.node(0).start();
    world.runFor(PAST_REPLACE_AFTER_MILLIS);

    script.await(
        cluster.masters.get(master).write(new Change.Delete(Bytes.utf8(away)), Condition.ALWAYS));

    cluster.nodes.forEach(Host::start);
    cluster.awaitHealth();
    assertThat(script.get(away)).isNull();
    script.assertAllRead(kept);
    for (MasterHost each : cluster.masters) {
      Loss loss = each.report().givenUp();
      assertThat(loss.share()).isEqualTo(share);
      assertThat(loss.nodes()).containsExactly("aux1", "aux2");
      assertThat(loss.entries()).isBetween(5L, 55L);
      assertThat(each.report().problems()).containsExactly(loss.describe());
    }
  }

  @Test
  void aPurgeHoldsAgainstKeysThatWaitForTheirNodes() {
    stopTheNodes();
    script.node(0).start();
    world.runFor(PAST_REPLACE_AFTER_MILLIS);

    script.await(script.master().purge(Bytes.utf8("key")));

    cluster.nodes.forEach(Host::start);
    cluster.awaitHealth();
    assertThat(keys.stream().map(script::get)).containsOnlyNulls();
  }

  @Test
  void aNodeThatWasKilledWaitsForTheOwnerThatSavedItsLastWrites() {
    cluster.masters.forEach(Host::crash);
    script.node(0).crash();
    stopTheNodes();

    startAllBut(script.node(1));
    world.runFor(20_000);
    script.node(1).start();

    cluster.awaitHealth();
    script.assertAllRead(keys);
  }

  @Test
  void afterACrashOfEverythingTheOthersGoOnWithoutANodeThatStaysAway() {
    world.runFor(NodeHost.SNAPSHOT_MILLIS);
    cluster.hosts().forEach(Host::crash);

    startAllBut(script.node(1));
    world.runFor(PAST_REPLACE_AFTER_MILLIS);

    script.assertAllRead(keys);
  }

  @Test
  void aNodeWithAnEmptyDiskIsNotReadyBeforeItHasItsKeys() {
    NodeHost node = script.node(0);
    int entries = node.entries().size();
    node.crash();
    node.disk = NodeHost.Snapshot.EMPTY;

    node.start();
    for (int millis = 0; node.agent().whyNotReady().isPresent(); millis++) {
      assertThat(millis).isLessThan(4_000);
      world.runFor(1);
    }

    assertThat(node.entries()).hasSize(entries);
  }

  @Test
  void aNodeDoesNotWaitLongForMastersThatAreAbsent() {
    cluster.hosts().forEach(Host::crash);
    NodeHost node = script.node(0);

    node.start();

    assertThat(world.runUntil(() -> node.agent().whyNotReady().isEmpty(), 6_000)).isTrue();
  }

  private String keyOnlyOn(int first, int second) {
    List<NodeHost> owners = List.of(script.node(first), script.node(second));
    return keys.stream()
        .filter(key -> script.owners(key).containsAll(owners))
        .findAny()
        .orElseThrow();
  }

  private void stopTheNodes() {
    cluster.nodes.stream().filter(Host::isRunning).forEach(NodeHost::terminate);
    assertThat(world.runUntil(() -> cluster.nodes.stream().noneMatch(Host::isRunning), 10_000))
        .isTrue();
  }

  private void startAllBut(NodeHost late) {
    cluster.hosts().stream().filter(host -> host != late).forEach(Host::start);
  }
}
