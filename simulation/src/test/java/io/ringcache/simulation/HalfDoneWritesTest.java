package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.update.UpdateOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Versions;
import io.ringcache.common.link.Request;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Writes that have reached one copy when a flush, a purge or their master's death comes between.
 */
@ExtendWith(QuietLogs.class)
class HalfDoneWritesTest {
  private static final Bytes KEY = Bytes.utf8("k");

  @Test
  void aChangeThatWasDecidedBeforeAFlushIsNotCopiedAfterIt() {
    Script script = new Script(Shape.USUAL);
    script.put("k", "old");
    MasterHost standby = script.cluster.standby();
    CompletableFuture<WriteOutcome> change = decideAndHoldTheCopy(script, standby);

    script.await(script.cluster.primary().orElseThrow().flush());
    standby.thaw();

    assertThat(script.await(change).applied()).isTrue();
    assertThat(script.get("k")).isNull();
  }

  @Test
  void aFlushDoesNotMakeADecisionCountThatTheNextDeciderNeverSaw() {
    Script script = new Script(Shape.USUAL);
    script.put("k", "old");
    MasterHost standby = script.cluster.standby();
    CompletableFuture<WriteOutcome> change = decideAndHoldTheCopy(script, standby);
    NodeHost decider = script.owners("k").get(0);

    decider.crash();
    decider.start();
    script.world.runFor(3_000);
    script.await(script.cluster.primary().orElseThrow().flush());
    standby.thaw();

    assertThatThrownBy(() -> script.await(change))
        .hasMessageContainingAll("may or may not", "flushed");
  }

  @Test
  void aChangeThatIsOnItsWayDoesNotSlipPastAPurge() {
    assertThat(readAfterAPurgeThatMetACopy(Set.of())).isNull();
    assertThat(readAfterAPurgeThatMetACopy(Set.of(Sabotage.NO_BARRIER))).isEqualTo("changed");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void theNextIncrementWorksAtOnceWhicheverCopyGotTheLastOne(int owner) {
    Script script = new Script(Script.shape(2, 4).withZones(2));
    long version = script.put("k", "1").version();
    script
        .owners("k")
        .get(owner)
        .store()
        .put(Entry.of(KEY, Bytes.utf8("2"), version + 1, Entry.NEVER), 0);
    String farZone = script.owners("k").get(1).zone;
    MasterHost master =
        script.cluster.masters.stream()
            .filter(it -> it.settings().zone().equals(farZone))
            .findAny()
            .orElseThrow();
    long beganMillis = script.world.nowMillis();

    UpdateOutcome updated =
        script.await(
            master.updates().apply(KEY, 100, live -> Script.change("k", live.value() + "+1")));

    assertThat(updated.after().value()).hasToString(owner == 0 ? "2+1" : "1+1");
    assertThat(script.world.nowMillis() - beganMillis).isLessThan(500);
  }

  /**
   * With this many partners, a node's turn comes after its tombstones are reaped, as in a large
   * store.
   */
  @Test
  void deletesThatADeadMasterLeftHalfDoneAreFinishedWithinSeconds() {
    Script script = new Script(Script.shape(2, 10));
    List<String> keys = script.fill(100);
    script.world.runFor(120_000);
    MasterHost dying = script.cluster.standby();
    for (String key : keys) {
      Entry tombstone =
          Entry.tombstone(Bytes.utf8(key), Versions.at(dying.nowMillis()), dying.nowMillis());
      script.owners(key).get(key.hashCode() & 1).store().put(tombstone, dying.nowMillis());
    }

    dying.crash();
    script.world.runFor(5_000);

    assertThat(script.cluster.nodes)
        .flatMap(NodeHost::entries)
        .hasSize(200)
        .allMatch(Entry::tombstone);
  }

  @Test
  void aWriteWithTheVersionOfAnotherIsNotTakenForIt() {
    Script script = new Script(Shape.USUAL);
    NodeHost second = script.owners("k").get(1);
    second.beforeRequest =
        request -> {
          if (request instanceof Request.Put put && second.entries().isEmpty()) {
            second
                .store()
                .put(Entry.of(KEY, Bytes.utf8("twin"), put.entry().version(), Entry.NEVER), 0);
          }
        };

    script.put("k", "mine");

    assertThat(script.owners("k"))
        .flatMap(NodeHost::entries)
        .map(it -> it.value().toString())
        .containsExactly("mine", "mine");
  }

  /** The decider evicts the key while its new version is on the way to the other owner. */
  private static String readAfterAPurgeThatMetACopy(Set<Sabotage> sabotage) {
    Script script = new Script(Shape.USUAL, sabotage);
    script.put("k", "old");
    MasterHost standby = script.cluster.standby();
    CompletableFuture<WriteOutcome> change = decideAndHoldTheCopy(script, standby);
    script
        .owners("k")
        .forEach(node -> node.entries().forEach(it -> node.store().drop(KEY, it.version())));

    script.await(script.cluster.primary().orElseThrow().purge(KEY));
    standby.thaw();

    script.await(change);
    return script.get("k");
  }

  private static CompletableFuture<WriteOutcome> decideAndHoldTheCopy(
      Script script, MasterHost master) {
    NodeHost decider = script.pauseOnceDecided("k", master);
    CompletableFuture<WriteOutcome> change =
        master.write(Script.change("k", "changed"), Condition.PRESENT);
    script.world.runFor(100);
    assertThat(decider.entries())
        .singleElement()
        .matches(it -> it.value().toString().equals("changed"));
    return change;
  }
}
