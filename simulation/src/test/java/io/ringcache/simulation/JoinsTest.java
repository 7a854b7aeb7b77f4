package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.link.Reply;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.View;
import io.ringcache.master.control.planning.AdminCommand;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A join beside eviction, deletes, faults and clients that must not wait. */
@ExtendWith(QuietLogs.class)
class JoinsTest {
  private static final Shape SLOW = new Shape(2, 3, 2, Shape.NO_EVICTION, 30_000, 2_000);

  private final Script script = new Script(SLOW);
  private final Cluster cluster = script.cluster;
  private final World world = script.world;
  private final List<String> keys = script.fill(300);

  @ParameterizedTest
  @ValueSource(strings = {"purge", "update", "mutation", "refusal", "scan"})
  void aKeyThatIsLeftOnlyOnTheNewcomerStaysGone(String way) {
    NodeHost newcomer = startNewcomer();
    awaitSyncing(newcomer);
    // It has checked the keys that it copied ahead, and is still listing those of its sources.
    assertThat(world.runUntil(() -> newcomer.agent().maintenance().progress() >= 0.25, 60_000))
        .isTrue();
    List<String> copied = newcomer.entries().stream().map(it -> it.key().toString()).toList();
    for (NodeHost old : cluster.nodes.subList(0, 3)) {
      old.entries().forEach(it -> old.store().drop(it.key(), it.version()));
    }
    world.cut(newcomer, script.node(0));
    assertThat(copied).hasSizeGreaterThan(50).map(script::get).containsOnlyNulls();

    switch (way) {
      case "purge" -> script.await(script.master().purge(Bytes.utf8("key")));
      case "update" ->
          copied.forEach(
              key ->
                  script.await(
                      script.master().updates().apply(Bytes.utf8(key), 100, live -> null)));
      case "mutation" ->
          copied.forEach(
              key ->
                  script.await(
                      script
                          .master()
                          .updates()
                          .mutate(Bytes.utf8(key), 100, new Mutation.SetExpiry(1))));
      case "refusal" ->
          copied.forEach(
              key ->
                  script.await(script.master().write(Script.change(key, "v"), Condition.PRESENT)));
      default -> script.scan().forEach(script::delete);
    }

    assertThat(cluster.placement().view().serving().contains(newcomer.name)).isFalse();
    world.healNetwork();
    cluster.awaitHealth();
    assertThat(copied).map(script::get).containsOnlyNulls();
  }

  @Test
  void aScanShowsNoKeyThatOnlyAnOutdatedCopyHolds() {
    NodeHost away = script.node(0);
    away.pause();
    keys.forEach(script::delete);
    world.runFor(2_000);
    for (NodeHost other : cluster.nodes.subList(1, 3)) {
      other.entries().forEach(it -> other.store().drop(it.key(), it.version()));
      world.cut(away, other);
    }

    away.thaw();
    awaitSyncing(away);

    assertThat(away.entries()).isNotEmpty();
    assertThat(script.scan()).isEmpty();
  }

  @Test
  void aJoinEndsInItsUsualTimeBesideANodeThatKeepsFreezing() {
    Script calm = new Script(SLOW);
    calm.fill(keys.size());
    long beganMillis = calm.world.nowMillis();
    calm.cluster.newNode().start();
    calm.cluster.awaitHealth();
    long usualMillis = calm.world.nowMillis() - beganMillis;

    NodeHost newcomer = startNewcomer();
    keepFreezing(script.node(0));

    assertThat(world.runUntil(() -> isServing(newcomer), usualMillis * 3 / 2)).isTrue();
    script.assertAllRead(keys);
  }

  @Test
  void aNodeThatNeverStaysLongEnoughToCatchUpIsReplaced() {
    NodeHost flapping = script.node(0);

    keepFreezing(flapping);

    assertThat(world.runUntil(() -> !isServing(flapping), 120_000)).isTrue();
    script.assertAllRead(keys);
  }

  @Test
  void aCopyGoesOnFromWhereItWasWhenTheLayoutChanges() {
    NodeHost newcomer = startNewcomer();
    assertThat(world.runUntil(() -> newcomer.agent().maintenance().progress() >= 0.5, 60_000))
        .isTrue();

    NodeHost second = cluster.newNode();
    second.start();
    assertThat(world.runUntil(() -> newcomer.agent().view().member(second.name) != null, 2_000))
        .isTrue();

    assertThat(newcomer.agent().maintenance().progress()).isGreaterThanOrEqualTo(0.5);
    cluster.awaitHealth();
    script.assertAllRead(keys);
  }

  @Test
  void noWriteWaitsForANewcomerThatIsStillWarmingUp() {
    NodeHost newcomer = startNewcomer();
    world.runFor(2_000);
    assertThat(cluster.placement().view().member(newcomer.name).warming()).isTrue();
    newcomer.pause();
    long beganMillis = world.nowMillis();

    keys.subList(0, 20).forEach(key -> script.put(key, "new"));

    assertThat(world.nowMillis() - beganMillis).isLessThan(1_000);
  }

  @Test
  void noRequestWaitsForAJoinOrARemovalThoughEachViewIsSlowToAgree() {
    cluster.hosts().forEach(host -> host.probeDelayMillis = 300);

    NodeHost newcomer = startNewcomer();
    long joinMillis = slowestRequestUntil(() -> isServing(newcomer));
    cluster.submitUntilDone(() -> AdminCommand.remove(newcomer.address), () -> {});
    long removalMillis =
        slowestRequestUntil(() -> cluster.placement().view().member(newcomer.name) == null);

    assertThat(List.of(joinMillis, removalMillis)).allMatch(millis -> millis < 250);
  }

  @Test
  void readsGoOnWhileAViewThatMarksAnotherNodeDownIsBeingAgreed() {
    MasterHost primary = cluster.primary().orElseThrow();
    String key =
        keys.stream()
            .filter(it -> !script.owners(it).contains(script.node(0)))
            .findAny()
            .orElseThrow();
    long epoch = primary.report().epoch();
    cluster.onView = view -> cluster.hosts().forEach(host -> host.probeDelayMillis = 900);

    script.node(0).crash();
    while (primary.report().epoch() == epoch) {
      world.runFor(1);
    }

    long beganMillis = world.nowMillis();
    assertThat(script.await(primary.read(Bytes.utf8(key), 100))).isPresent();
    assertThat(world.nowMillis() - beganMillis).isLessThan(200);
  }

  @Test
  void aStepOfCopyingThatThrowsIsTriedAgain() {
    List<Reply> wrong = new ArrayList<>(List.of(new Reply.Absent()));
    script.node(0).tamper =
        reply -> reply instanceof Reply.Listing && !wrong.isEmpty() ? wrong.remove(0) : reply;

    startNewcomer();
    cluster.awaitHealth();

    assertThat(wrong).isEmpty();
    script.assertAllRead(keys);
  }

  @Test
  void anEntryThatIsTooLargeForANewcomerCostsItNoOther() {
    List<String> large = IntStream.range(0, 4).mapToObj(i -> "large" + i).toList();
    large.forEach(key -> script.put(key, "x".repeat(12_000)));
    NodeHost small = cluster.newNode();
    small.limits = new StoreLimits(12 << 10, Shape.NO_EVICTION);

    small.start();
    cluster.awaitHealth();

    assertThat(large).anyMatch(key -> script.owners(key).contains(small));
    assertThat(small.entries().stream().map(it -> it.key().toString()))
        .containsExactlyInAnyOrderElementsOf(
            keys.stream().filter(key -> script.owners(key).contains(small)).toList());
  }

  @Test
  void aScanAndAPurgeReachEveryShardOfAMachineWithManyCores() {
    Script large = new Script(Shape.USUAL.withShards(96));
    List<String> all = large.fill(1_000);

    assertThat(large.scan()).containsExactlyInAnyOrderElementsOf(all);
    assertThat(large.await(large.master().purge(Bytes.utf8("key")))).isEqualTo(all.size());

    assertThat(all).map(large::get).containsOnlyNulls();
  }

  private long slowestRequestUntil(BooleanSupplier done) {
    long slowestMillis = 0;
    for (int i = 0; !done.getAsBoolean(); i++) {
      assertThat(i).as("requests until it is done").isLessThan(20_000);
      MasterHost master = cluster.masters.get(i % 2);
      String key = keys.get(i % keys.size());
      long beganMillis = world.nowMillis();
      if (i % 3 == 0) {
        script.await(master.read(Bytes.utf8(key), 100));
      } else {
        script.await(master.write(Script.change(key, key), Condition.ALWAYS));
      }
      slowestMillis = Math.max(slowestMillis, world.nowMillis() - beganMillis);
    }
    return slowestMillis;
  }

  private NodeHost startNewcomer() {
    NodeHost newcomer = cluster.newNode();
    newcomer.start();
    return newcomer;
  }

  private void awaitSyncing(NodeHost node) {
    BooleanSupplier syncing =
        () -> {
          View view = node.agent().view();
          return view != null
              && view.member(node.name) != null
              && view.member(node.name).health() == Health.SYNCING;
        };
    assertThat(world.runUntil(syncing, 60_000)).isTrue();
  }

  private void keepFreezing(NodeHost node) {
    node.pause();
    world.after(4_000, node::thaw);
    world.after(11_000, () -> keepFreezing(node));
  }

  private boolean isServing(NodeHost node) {
    return cluster.placement().view().serving().contains(node.name);
  }
}
