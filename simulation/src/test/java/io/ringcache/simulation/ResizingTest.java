package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.Keyspace;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.planning.AdminResult;
import io.ringcache.master.control.reporting.ClusterReport;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Nodes join and leave, by admin command, by themselves and by discovery. */
@ExtendWith(QuietLogs.class)
class ResizingTest {
  private final Script script = new Script(Shape.USUAL);
  private final Cluster cluster = script.cluster;
  private final World world = script.world;

  @Test
  void aJoinCopiesOnlyToTheNewNodeAndTheOldOwnersLetGo() {
    List<String> keys = script.fill(200);
    NodeHost newcomer = cluster.newNode();
    newcomer.start();
    cluster.awaitHealth();
    world.runFor(1_000);

    script.assertAllRead(keys);
    assertThat(cluster.nodes.stream().mapToInt(node -> node.entries().size()).sum()).isEqualTo(400);
    assertThat(
            cluster.nodes.stream()
                .mapToLong(node -> node.agent().maintenance().copiedEntries())
                .sum())
        .isEqualTo(newcomer.entries().size())
        .isPositive();
  }

  @Test
  void copyingKeepsToItsRateAndShowsItsProgress() {
    Script slow = new Script(new Shape(2, 3, 2, Shape.NO_EVICTION, 30_000, 2_000));
    slow.fill(200);
    slow.cluster.newNode().start();
    slow.world.runFor(8_000);

    ClusterReport report = slow.master().report();
    assertThat(report.status()).isEqualTo(ClusterReport.REBALANCING);
    assertThat(report.progress()).isStrictlyBetween(0.0, 1.0);
    assertThat(report.nodes().get(3).state()).isEqualTo("joining");
    slow.cluster.awaitHealth();
  }

  @Test
  void aRemovedNodeIsEmptiedAndStaysOutAcrossRestartsUntilItIsAdded() {
    List<String> keys = script.fill(50);
    NodeHost node = cluster.nodes.remove(0);
    cluster.carryOut(AdminCommand.remove(node.address));
    cluster.awaitHealth();
    assertThat(node.entries()).isEmpty();

    cluster.masters.forEach(Host::crash);
    node.crash();
    node.start();
    cluster.masters.forEach(Host::start);
    world.runFor(20_000);
    cluster.awaitHealth();

    cluster.nodes.add(node);
    cluster.carryOut(AdminCommand.add(node.address));
    cluster.awaitHealth();
    script.assertAllRead(keys);
  }

  @Test
  void aNodeThatWasRemovedWhileDownIsEmptiedWhenItReturns() {
    script.fill(50);
    world.runFor(11_000);
    NodeHost node = cluster.nodes.remove(0);
    node.crash();
    cluster.carryOut(AdminCommand.remove(node.address));
    cluster.awaitHealth();

    node.start();
    assertThat(node.entries()).isNotEmpty();
    world.runFor(5_000);

    assertThat(node.entries()).isEmpty();
  }

  @Test
  void aNodeThatIsSlowToAnswerItsFirstProbeIsAddedAllTheSame() {
    NodeHost newcomer = cluster.newNode();
    newcomer.start();
    newcomer.pause();
    world.after(1_500, newcomer::thaw);
    CompletableFuture<AdminResult> result = new CompletableFuture<>();

    script.master().membership().submit(AdminCommand.add(newcomer.address), result::complete);

    assertThat(script.await(result).result()).isEqualTo(AdminResult.Result.DONE);
  }

  @Test
  void removingAnAddressThatANewNodeTookOverRemovesTheDeadOne() {
    NodeHost dead = cluster.nodes.remove(0);
    dead.crash();
    NodeHost heir = cluster.newNode();
    heir.moveTo(dead.address);
    heir.start();
    world.runFor(5_000);

    cluster.carryOut(AdminCommand.remove(dead.address));

    cluster.awaitHealth();
    assertThat(cluster.placement().view().members()).map(Member::id).contains(heir.name);
  }

  @Test
  void nodesThatComeLateKeepTheirDataUntilAnOperatorAddsThem() {
    script.fill(50);
    world.runFor(11_000);
    cluster.hosts().forEach(Host::crash);
    script.node(0).disk = NodeHost.Snapshot.EMPTY;
    script.node(0).start();
    cluster.masters.forEach(Host::start);
    world.runFor(20_000);

    cluster.nodes.forEach(Host::start);
    world.runFor(20_000);
    assertThat(script.master().report().problems())
        .hasSize(2)
        .allMatch(it -> it.contains("data of another cluster"));
    assertThat(script.node(1).entries()).isNotEmpty();

    cluster.nodes.forEach(node -> cluster.carryOut(AdminCommand.add(node.address)));
    cluster.awaitHealth();
    assertThat(script.node(1).entries()).isEmpty();
  }

  @Test
  void aNodeThatCannotReachItsSourceSaysSo() {
    NodeHost newcomer = cluster.newNode();
    cluster.nodes.forEach(other -> world.cut(newcomer, other));
    newcomer.start();
    world.runFor(10_000);

    assertThat(script.master().report().problems())
        .singleElement()
        .asString()
        .contains("aux3 cannot catch up");
  }

  @Test
  void ringSettingsChangeOnceBothMastersAgree() {
    List<String> keys = script.fill(50);
    restartWithCopies(0, 3);
    assertThat(script.master().report().problems())
        .singleElement()
        .asString()
        .contains("REPLICATION_FACTOR");
    assertThat(script.owners("key0")).hasSize(2);

    restartWithCopies(1, 3);
    assertThat(script.master().report().problems()).isEmpty();
    assertThat(cluster.nodes).allMatch(node -> node.entries().size() == keys.size());
  }

  @Test
  void aNodeThatDiscoveryDelistsIsDrainedOnlyAfterAWhileAndMayReturn() {
    List<String> keys = script.fill(50);
    List<NodeHost> all = List.copyOf(cluster.nodes);
    discoverFor(15_000, all);

    discoverFor(15_000, all.subList(0, 2));
    assertThat(cluster.placement().view().serving().sites()).hasSize(3);
    discoverFor(30_000, all.subList(0, 2));
    assertThat(cluster.placement().view().members()).hasSize(2);

    discoverFor(15_000, all);
    cluster.awaitHealth();
    script.assertAllRead(keys);
  }

  @Test
  void emptyAnswersOfDiscoveryRemoveNobody() {
    discoverFor(15_000, cluster.nodes);
    discoverFor(120_000, List.of());

    assertThat(cluster.placement().view().serving().sites()).hasSize(3);
  }

  @Test
  void discoveryDoesNotUndoAnOperatorsRemoval() {
    cluster.carryOut(AdminCommand.remove(script.node(0).address));
    discoverFor(60_000, cluster.nodes);

    assertThat(cluster.placement().view().members()).hasSize(2);
  }

  @Test
  void aDeadNodeThatIsNoLongerListedIsForgotten() {
    script.node(2).crash();
    discoverFor(60_000, cluster.nodes.subList(0, 2));

    assertThat(cluster.placement().view().members()).hasSize(2);
  }

  @Test
  void aScanListsEachKeyOnceAndMissesNoneAcrossAJoin() {
    List<String> keys = script.fill(200);
    script.put("deleted", "v");
    script.delete("deleted");
    assertThat(scan(() -> {})).containsExactlyInAnyOrderElementsOf(keys);
    assertThat(script.await(script.master().<Long>submit(script.master().coordinator()::count)))
        .isEqualTo(200);

    Runnable join =
        () -> {
          cluster.newNode().start();
          cluster.awaitHealth();
        };
    assertThat(scan(join)).hasSameElementsAs(keys);
  }

  private List<String> scan(Runnable midway) {
    List<String> keys = new ArrayList<>();
    long cursor = 0;
    int pages = 0;
    do {
      long from = cursor;
      MasterHost master = world.oneOf(cluster.masters);
      Keyspace.Page page =
          script.await(
              master.<Keyspace.Page>submit(
                  it -> master.coordinator().scan(KeyPattern.ALL, from, 10, it)));
      page.keys().forEach(key -> keys.add(key.toString()));
      cursor = page.cursor();
      if (++pages == 15) {
        midway.run();
      }
    } while (cursor != 0);
    assertThat(pages).isGreaterThan(15);
    return keys;
  }

  private void discoverFor(int millis, List<NodeHost> listed) {
    Map<Address, String> answer =
        listed.stream().collect(Collectors.toMap(node -> node.address, node -> ""));
    for (int passed = 0; passed < millis; passed += 15_000) {
      cluster.masters.forEach(master -> master.membership().discovered(answer));
      world.runFor(15_000);
    }
  }

  private void restartWithCopies(int index, int copies) {
    MasterHost master = cluster.masters.get(index);
    master.crash();
    master.configure(cluster.settings(index, copies, false));
    master.start();
    world.runFor(5_000);
    cluster.awaitHealth();
  }
}
