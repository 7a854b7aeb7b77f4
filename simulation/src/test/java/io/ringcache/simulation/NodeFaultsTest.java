package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.view.Member;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.reporting.ClusterReport;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** What becomes of the data when nodes fail, beyond the promised number too. */
@ExtendWith(QuietLogs.class)
class NodeFaultsTest {
  private final Script script = new Script(Shape.USUAL);
  private final Cluster cluster = script.cluster;
  private final World world = script.world;

  @Test
  void aFrozenNodeHoldsWritesUpOnceAndThenCostsNothing() {
    script.owners("k").get(0).pause();

    long startMillis = world.nowMillis();
    script.put("k", "first");
    assertThat(world.nowMillis() - startMillis).isLessThan(3_000);

    startMillis = world.nowMillis();
    script.put("k", "second");
    assertThat(script.get("k")).isEqualTo("second");
    assertThat(world.nowMillis() - startMillis).isLessThan(200);
  }

  @Test
  void anOwnerThatMissedWritesIsNotReadFromWhileTheOtherIsAway() {
    script.put("k", "old");
    List<NodeHost> owners = script.owners("k");
    owners.get(0).pause();
    script.put("k", "new");
    owners.get(1).pause();
    world.runFor(5_000);

    owners.get(0).thaw();
    world.runFor(5_000);
    assertThatThrownBy(() -> script.get("k")).hasMessageContaining("no node with a current copy");

    owners.get(1).thaw();
    cluster.awaitHealth();
    assertThat(script.get("k")).isEqualTo("new");
  }

  @Test
  void keysWhoseLastCopyNeverReturnsMissRatherThanGoBack() {
    script.put("k", "old");
    List<NodeHost> owners = script.owners("k");
    owners.get(0).pause();
    script.put("k", "new");
    owners.get(1).crash();
    world.runFor(5_000);
    owners.get(0).thaw();
    world.runFor(40_000);
    assertThat(script.get("k")).isNull();

    script.await(script.master().write(Script.change("k", "v"), Condition.PRESENT));

    script.awaitStatus(ClusterReport.HEALTHY);
    assertThat(script.get("k")).isNull();
  }

  @Test
  void aDeleteHoldsAgainstANodeThatWasAwayForLongerThanTombstonesLive() {
    script.put("k", "v");
    NodeHost away = script.owners("k").get(0);
    away.pause();
    script.delete("k");
    world.runFor(3 * Entry.TOMBSTONE_LIFE_MILLIS);

    away.thaw();
    cluster.awaitHealth();

    assertThat(script.get("k")).isNull();
    assertThat(away.entries()).isEmpty();
  }

  @Test
  void threeOfFourNodesMayCrashInTurn() {
    Script four = new Script(Script.shape(2, 4));
    List<String> keys = four.fill(100);
    for (int i = 0; i < 3; i++) {
      four.node(i).crash();
      four.awaitStatus(ClusterReport.DEGRADED);
      four.awaitStatus(ClusterReport.HEALTHY);
      four.assertAllRead(keys);
    }
  }

  @Test
  void whenAllNodesCrashTheFreshestDiskWinsHoweverLateItReturns() {
    script.put("deleted", "v");
    world.runFor(11_000);
    NodeHost stale = script.owners("deleted").get(0);
    NodeHost.Snapshot old = stale.disk;
    script.delete("deleted");
    List<String> keys = script.fill(50);
    world.runFor(2 * Entry.TOMBSTONE_LIFE_MILLIS);
    cluster.nodes.forEach(Host::crash);
    stale.disk = old;
    world.runFor(120_000);

    stale.start();
    world.runFor(2_000);
    cluster.nodes.forEach(Host::start);
    cluster.awaitHealth();

    assertThat(script.get("deleted")).isNull();
    script.assertAllRead(keys);
  }

  @Test
  void stoppingNodesOneByOneHandsTheLastCopiesOver() {
    List<String> keys = script.fill(50);
    for (int i = 0; i < 2; i++) {
      NodeHost node = script.node(i);
      node.terminate();
      assertThat(world.runUntil(() -> !node.isRunning(), 5_000)).isTrue();
      script.assertAllRead(keys);
    }
  }

  @Test
  void aNodeThatStopsBeforeItsHandoffIsDoneIsWaitedFor() {
    Script slow = new Script(new Shape(2, 3, 1, Shape.NO_EVICTION, 30_000, 2_000));
    List<String> keys = slow.fill(1_200);
    NodeHost node = slow.node(0);
    node.terminate();
    slow.world.runUntil(() -> !node.isRunning(), 30_000);
    slow.world.runFor(20_000);
    assertThat(slow.master().report().status()).isEqualTo(ClusterReport.UNAVAILABLE);

    node.start();
    slow.cluster.awaitHealth();

    slow.assertAllRead(keys);
  }

  @Test
  void aNodeThatReturnsFetchesOnlyWhatItMissed() {
    script.fill(100);
    NodeHost node = script.owners("key1").get(0);
    node.terminate();
    world.runUntil(() -> !node.isRunning(), 5_000);
    script.put("key1", "changed");

    node.start();
    assertThat(world.runUntil(() -> node.agent().whyNotReady().isEmpty(), 5_000)).isTrue();

    assertThat(node.entries()).map(entry -> entry.value().toString()).contains("changed");
    assertThat(
            cluster.nodes.stream().mapToLong(it -> it.agent().maintenance().copiedEntries()).sum())
        .isEqualTo(1);
  }

  @Test
  void aFlappingNodeIsKeptOutForLongerEachTime() {
    long epoch = script.master().report().epoch();
    for (int i = 0; i < 60; i++) {
      script.node(0).crash();
      script.node(0).start();
      world.runFor(1_000);
    }

    // Taken back every time, it would cause two views or more for each of its 60 restarts.
    assertThat(script.master().report().epoch() - epoch).isLessThan(30);
    assertThat(cluster.placement().view().serving().sites()).hasSize(3);
  }

  @Test
  void aNodeThatNeverGetsThroughLoadingIsReplaced() {
    NodeHost node = script.node(0);
    node.loadMillis = 60_000;
    for (int i = 0; i < 8; i++) {
      node.crash();
      node.start();
      world.runFor(10_000);
    }

    assertThat(cluster.placement().view().serving().contains(node.name)).isFalse();
  }

  @Test
  void aFullNodeStillTakesOverTheKeysThatAreReadMost() {
    Script full = new Script(new Shape(2, 3, 2, 40, 30_000, 64 << 20));
    full.put("hot", "v");
    for (int i = 0; i < 200; i++) {
      full.put("key" + i, "v");
      IntStream.range(0, 4).forEach(unused -> full.get("hot"));
    }
    full.owners("hot").get(0).crash();
    full.awaitStatus(ClusterReport.DEGRADED);
    full.awaitStatus(ClusterReport.HEALTHY);

    assertThat(full.owners("hot"))
        .hasSize(2)
        .allMatch(node -> node.store().peek(Bytes.utf8("hot"), 0) != null);
  }

  @Test
  void aFlushAtAMasterWithNoViewIsNotTakenForAnEarlierOne() {
    Script lone = new Script(Script.shape(1, 1));
    lone.cluster.carryOut(AdminCommand.FLUSH);
    lone.put("k", "v");
    lone.master().crash();
    lone.cluster.masters.get(0).start();

    lone.cluster.carryOut(AdminCommand.FLUSH);

    assertThat(lone.get("k")).isNull();
  }

  @Test
  void aFlushHoldsAgainstANodeThatWasDownAndIsTheOnlyCopy() {
    Script single = new Script(new Shape(2, 3, 1, Shape.NO_EVICTION, 30_000, 64 << 20));
    List<String> keys = single.fill(30);
    single.world.runFor(11_000);
    single.node(0).crash();

    single.cluster.carryOut(AdminCommand.FLUSH);
    single.node(0).start();
    single.cluster.awaitHealth();

    assertThat(keys.stream().map(single::get)).containsOnlyNulls();
  }

  @Test
  void aNodeThatCanNeitherSaveAVoteNorDisownItsDiskIsLeftOut() {
    NodeHost stuck = script.node(0);
    stuck.diskFault = NodeHost.DiskFault.READ_ONLY;
    script.node(1).diskFault = NodeHost.DiskFault.FULL;

    cluster.carryOut(AdminCommand.FLUSH);
    script.awaitStatus(ClusterReport.DEGRADED);

    assertThat(stuck.agent().view()).isEqualTo(stuck.disk.voter().view());
    assertThat(script.node(1).disk.syncedEpoch()).isZero();
    script.assertAllRead(script.fill(20));
    assertThat(cluster.placement().view().members())
        .map(Member::up)
        .containsExactly(false, true, true);
  }

  @Test
  void aNodeWhoseClockIsWrongExpiresNothingEarly() {
    NodeHost skewed = script.owners("k").get(0);
    long expiresAtMillis = script.master().nowMillis() + 60_000;
    Change expiring = new Change.Put(Bytes.utf8("k"), Bytes.utf8("v"), expiresAtMillis, 0);
    script.await(script.master().write(expiring, Condition.ALWAYS));
    skewed.crash();
    skewed.skewMillis = 3_600_000;
    skewed.start();

    world.runFor(50_000);
    assertThat(skewed.entries()).hasSize(1);
    world.runFor(15_000);
    assertThat(skewed.entries()).isEmpty();
  }
}
