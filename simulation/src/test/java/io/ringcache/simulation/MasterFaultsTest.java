package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Condition;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.reporting.ClusterReport;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Failover and quorum. Times here are simulated ones, with the default intervals. */
@ExtendWith(QuietLogs.class)
class MasterFaultsTest {
  private final Script script = new Script(Shape.USUAL);
  private final Cluster cluster = script.cluster;
  private final World world = script.world;
  private final MasterHost first = cluster.masters.get(0);
  private final MasterHost second = cluster.masters.get(1);

  @Test
  void theConfiguredPrimaryLeadsAtFirst() {
    assertThat(cluster.primary()).contains(first);
  }

  @Test
  void theStandbyTakesOverFromAKilledPrimaryWhichThenYields() {
    first.crash();
    assertThat(world.runUntil(() -> isPrimary(second), 4_000)).isTrue();

    first.start();
    assertThat(world.runUntil(() -> isPrimary(first), 20_000)).isFalse();
    cluster.awaitHealth();
  }

  @Test
  void aThawedPrimaryNeverClaimsTheRole() {
    first.pause();
    assertThat(world.runUntil(() -> isPrimary(second), 5_000)).isTrue();

    first.thaw();
    assertThat(world.runUntil(() -> isPrimary(first), 20_000)).isFalse();
    cluster.awaitHealth();
  }

  @Test
  void mastersThatCannotReachEachOtherBothServeAndKeepTheirRoles() {
    world.cut(first, second);
    world.cut(second, first);

    assertThat(world.runUntil(() -> isPrimary(second), 30_000)).isFalse();
    script.put("k", "v");
    assertThat(script.await(second.read(Bytes.utf8("k"), 10))).isPresent();
  }

  @Test
  void aWriteThatLeavesANodeOutWaitsUntilTheOtherMasterCanNoLongerReadFromIt() {
    assertThat(StrandedStandby.readsAfterWrite(Set.of())).doesNotContain("old");
  }

  @Test
  void aPrimaryThatReachesNoNodeStepsDownAndMarksNoneDown() {
    cluster.nodes.forEach(node -> world.cut(first, node));

    assertThat(world.runUntil(() -> isPrimary(second), 15_000)).isTrue();
    assertThat(world.trace()).noneMatch(line -> line.contains("DOWN"));
    assertThat(script.await(second.write(Script.change("k", "v"), Condition.ALWAYS)).applied())
        .isTrue();
  }

  @Test
  void withoutAQuorumAMasterRefusesAndSoonStopsWaiting() {
    script.put("k", "v");
    second.crash();
    script.node(0).crash();
    script.node(1).crash();
    world.runFor(15_000);

    long startMillis = world.nowMillis();
    assertThatThrownBy(() -> script.get("k")).hasMessageContaining("no quorum");
    assertThat(world.nowMillis()).isEqualTo(startMillis);
    assertThat(first.report().status()).isEqualTo(ClusterReport.UNAVAILABLE);
    assertThat(first.report().ready()).isFalse();
  }

  @Test
  void aRestartedMasterNamesTheNodesItWaitsForAndCanBeToldToServeAnyway() {
    List<String> keys = script.fill(30);
    List<String> onSurvivor =
        keys.stream().filter(key -> script.owners(key).contains(script.node(2))).toList();
    cluster.masters.forEach(Host::crash);
    script.node(0).crash();
    script.node(1).crash();
    first.start();
    world.runFor(15_000);
    assertThat(first.report().problems()).singleElement().asString().contains("aux0", "aux1");

    first.crash();
    first.configure(cluster.settings(0, 2, true));
    first.start();
    script.awaitStatus(ClusterReport.HEALTHY);

    script.assertAllRead(onSurvivor);
  }

  @Test
  void twoNodesAndTwoMastersSurviveANodeAndThenAMaster() {
    Script small = new Script(Script.shape(2, 2));
    List<String> keys = small.fill(20);
    small.node(0).crash();
    small.world.runFor(1_000);
    small.cluster.masters.get(0).crash();
    small.world.runFor(10_000);

    small.assertAllRead(keys);
    assertThat(small.put("k", "v").applied()).isTrue();
  }

  @Test
  void aTermThatRunsOutOfEpochsIsFollowedByAnother() {
    for (int i = 0; i < 1_010; i++) {
      cluster.carryOut(AdminCommand.FLUSH);
    }
    cluster.awaitHealth();

    assertThat(first.report().epoch()).isGreaterThan(2_000);
    assertThat(cluster.primary()).contains(first);
  }

  @Test
  void mastersThatEachFoundedAClusterMergeWhenTheyMeet() {
    Cluster apart = new Cluster(new World(3, Set.of()), Script.shape(2, 3));
    apart.world.split(List.of(apart.masters.get(1), apart.nodes.get(0)), false);
    apart.startInAnyOrder();
    apart.world.runFor(30_000);
    assertThat(apart.masters).allMatch(MasterFaultsTest::isPrimary);

    apart.world.healNetwork();
    apart.awaitHealth();
  }

  private static boolean isPrimary(MasterHost master) {
    return master.report().role().equals("primary");
  }
}
