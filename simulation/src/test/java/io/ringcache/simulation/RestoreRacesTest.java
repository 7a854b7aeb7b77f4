package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.RestoreGate;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Versions;
import io.ringcache.common.link.Request;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * An old value that one owner still holds, and that could come back when another restores its copy
 * or vouches for it.
 */
@ExtendWith(QuietLogs.class)
class RestoreRacesTest {
  private static final Bytes KEY = Bytes.utf8("k");

  /** A node that is away keeps its place for longer than a tombstone lasts. */
  private static final Shape PATIENT = new Shape(2, 3, 2, Shape.NO_EVICTION, 600_000, 64 << 20);

  private static final int TOMBSTONE_GONE_MILLIS = 70_000;
  private static final long FORGOTTEN_MILLIS = 2 * RestoreGate.GENERATION_MILLIS + 100;

  @Test
  void aDeleteThatOneOwnerHasEvictedIsNotUndoneByTheOther() {
    assertThat(valuesAfterASlowDelete(Set.of(), 1_300)).isEmpty();
    assertThat(valuesAfterASlowDelete(Set.of(Sabotage.NO_KEY_FLOORS), 1_300))
        .containsExactly("old");
  }

  @Test
  void aDeleteThatOutlastsTheKeyFloorsIsMadeAgain() {
    assertThat(valuesAfterASlowDelete(Set.of(), FORGOTTEN_MILLIS + 7_000)).isEmpty();
  }

  @Test
  void aKeyIsNotRestoredToAnOwnerThatAPurgeHasPassed() {
    assertThat(readAfterAPurgeThatMetARestore(Set.of())).isNull();
    assertThat(readAfterAPurgeThatMetARestore(Set.of(Sabotage.NO_PAUSE))).isEqualTo("old");
  }

  @Test
  void aKeyThatWasOnlyEvictedComesBackWithItsOtherOwner() {
    assertThat(readAfterAnAbsence(Set.of(), script -> evict(script.owners("k").get(0))))
        .isEqualTo("old");
  }

  @Test
  void nobodyVouchesForAKeyWhoseTombstoneIsGone() {
    Consumer<Script> delete = script -> script.delete("k");

    assertThat(readAfterAnAbsence(Set.of(), delete)).isNull();
    assertThat(readAfterAnAbsence(Set.of(Sabotage.NO_WITNESS), delete)).isEqualTo("old");
    assertThat(readAfterAnAbsence(Set.of(Sabotage.NO_KEY_FLOORS), delete)).isEqualTo("old");
  }

  @Test
  void nobodyVouchesForAKeyThatAPurgeCouldNotFind() {
    Consumer<Script> purge =
        script -> {
          evict(script.owners("k").get(0));
          assertThat(script.await(script.master().purge(KEY))).isZero();
        };

    assertThat(readAfterAnAbsence(Set.of(), purge)).isNull();
    assertThat(readAfterAnAbsence(Set.of(Sabotage.NO_WITNESS), purge)).isEqualTo("old");
    assertThat(readAfterAnAbsence(Set.of(Sabotage.NO_PAUSE), purge)).isEqualTo("old");
  }

  /** The decider took the delete so long before the other left that it keeps no trace of it. */
  @Test
  void nobodyVouchesForAKeyWhoseDeleteWasAcknowledgedLate() {
    Script script = withOldValue(Set.of());
    List<NodeHost> owners = cutApart(script);
    long generation = RestoreGate.GENERATION_MILLIS;
    script.world.runFor(2 * generation - owners.get(0).run().monotonicMillis() % generation - 100);
    MasterHost standby = script.cluster.standby();
    CompletableFuture<WriteOutcome> delete = decideADeleteAndPause(script, standby);
    script.world.runFor(generation + 100);

    script.world.cut(standby, owners.get(1));
    standby.resetLinksTo(owners.get(1));
    owners.get(1).terminate();
    standby.thaw();
    assertThat(script.await(delete).applied()).isTrue();

    assertThat(readAfterTheReturnOf(script, owners.get(1))).isNull();
  }

  @Test
  void nobodyVouchesForAKeyThatARefusalHasReportedAbsent() {
    Script script = withOldValue(Set.of());
    long nowMillis = script.master().nowMillis();
    NodeHost away = leaveHalfDone(script, Entry.tombstone(KEY, nextVersion(script), nowMillis));

    assertThat(replaceIfPresent(script, script.master()).existed()).isFalse();

    assertThat(readAfterTheReturnOf(script, away)).isNull();
  }

  @Test
  void nobodyVouchesForAValueOlderThanOneThatAnUpdateReliedOn() {
    Script script = withOldValue(Set.of());
    Entry newer = Entry.of(KEY, Bytes.utf8("new"), nextVersion(script), Entry.NEVER);
    NodeHost away = leaveHalfDone(script, newer);

    WriteOutcome confirmed =
        script.await(script.master().write(new Change.Delete(KEY), Condition.NEVER));
    assertThat(confirmed.version()).isEqualTo(newer.version());
    evict(script.owners("k").get(0));

    assertThat(readAfterTheReturnOf(script, away)).isNull();
  }

  /** The old value is only in the reply to a fetch, and the first refusal's tombstone is late. */
  @Test
  void aKeyThatARefusalHasReportedAbsentIsNotRestored() {
    Script script = withOldValue(Set.of());
    List<NodeHost> owners = script.owners("k");
    Entry fetched = owners.get(0).entries().get(0);
    evict(owners.get(1));
    RestoreGate gate = owners.get(1).agent().replica().peers().gate();
    RestoreGate.Ticket ticket = gate.ticketFor(KEY, fetched.version());
    evict(owners.get(0));
    var unused = decideADeleteAndPause(script, script.cluster.standby());

    assertThat(replaceIfPresent(script, script.cluster.primary().orElseThrow()).existed())
        .isFalse();

    assertThat(gate.restore(fetched, ticket)).isFalse();
  }

  /** A node that stops is dated back to the last view it saw, which makes the other as current. */
  @Test
  void noWriteIsAcknowledgedUnderAViewThatItsDeciderNeverSaw() {
    Script script = new Script(new Shape(2, 5, 2, Shape.NO_EVICTION, 600_000, 64 << 20));
    // Of two copies that are as current, that of the higher ID is taken.
    String key =
        script.fill(20).stream()
            .filter(
                it -> script.owners(it).get(0).name.compareTo(script.owners(it).get(1).name) < 0)
            .findFirst()
            .orElseThrow();
    NodeHost decider = script.owners(key).get(0);
    NodeHost second = script.owners(key).get(1);
    script.world.split(List.of(second), true);
    script.cluster.onView =
        view -> {
          if (view.member(second.name).down()) {
            script.world.split(List.of(decider), false);
          }
        };

    CompletableFuture<WriteOutcome> change =
        script.master().write(Script.change(key, "new"), Condition.PRESENT);
    script.world.runFor(15_000);
    script.cluster.onView = view -> {};
    decider.terminate();
    script.world.runUntil(() -> !decider.isRunning(), 30_000);
    script.world.healNetwork();
    decider.start();
    script.cluster.awaitHealth();

    assertThat(change).isDone();
    boolean acknowledged = !change.isCompletedExceptionally();
    assertThat(script.get(key)).isIn(acknowledged ? List.of("new") : List.of("new", key));
  }

  /** The decider evicts the tombstone, and hears that the old value is in use at the other. */
  private static List<String> valuesAfterASlowDelete(Set<Sabotage> sabotage, long millis) {
    Script script = withOldValue(sabotage);
    List<NodeHost> owners = script.owners("k");
    MasterHost standby = script.cluster.standby();
    CompletableFuture<WriteOutcome> delete = decideADeleteAndPause(script, standby);
    evict(owners.get(0));
    keepInUse(script, owners.get(1), millis);
    assertThat(valuesAt(owners))
        .hasSize(sabotage.isEmpty() && millis < RestoreGate.GENERATION_MILLIS ? 1 : 2);

    standby.thaw();
    assertThat(script.await(delete).applied()).isTrue();
    return valuesAt(owners);
  }

  /** Between the purge's stages, the key goes from the second owner to the decider. */
  private static String readAfterAPurgeThatMetARestore(Set<Sabotage> sabotage) {
    Script script = withOldValue(sabotage);
    List<NodeHost> owners = script.owners("k");
    MasterHost standby = script.cluster.standby();
    evict(owners.get(0));
    owners.get(0).beforeRequest =
        request -> {
          if (request instanceof Request.Barrier) {
            standby.pause();
          }
        };
    CompletableFuture<Long> purge = standby.purge(KEY);
    script.world.runFor(100);
    keepInUse(script, owners.get(1), 1_300);
    evict(owners.get(1));

    owners.get(0).beforeRequest = request -> {};
    standby.thaw();
    script.await(purge);
    return script.get("k");
  }

  private static String readAfterAnAbsence(Set<Sabotage> sabotage, Consumer<Script> meanwhile) {
    Script script = withOldValue(sabotage);
    NodeHost away = script.owners("k").get(1);
    stop(script, away);
    meanwhile.accept(script);
    return readAfterTheReturnOf(script, away);
  }

  private static String readAfterTheReturnOf(Script script, NodeHost away) {
    script.world.runFor(TOMBSTONE_GONE_MILLIS);
    assertThat(script.owners("k").get(0).entries()).isEmpty();
    script.world.healNetwork();
    away.start();
    script.cluster.awaitHealth();
    // Until the masters have changed over, they read under the view in which it is catching up.
    script.world.runFor(1_000);
    return script.get("k");
  }

  /** Only the decider gets the entry, and long after that the other owner stops. Returns that. */
  private static NodeHost leaveHalfDone(Script script, Entry entry) {
    List<NodeHost> owners = cutApart(script);
    owners.get(0).store().put(entry, script.master().nowMillis());
    script.world.runFor(FORGOTTEN_MILLIS);
    stop(script, owners.get(1));
    return owners.get(1);
  }

  private static Script withOldValue(Set<Sabotage> sabotage) {
    Script script = new Script(PATIENT, sabotage);
    script.put("k", "old");
    script.world.runFor(FORGOTTEN_MILLIS);
    return script;
  }

  /** Keeps repair from making the two owners agree, and returns them. */
  private static List<NodeHost> cutApart(Script script) {
    List<NodeHost> owners = script.owners("k");
    script.world.cut(owners.get(0), owners.get(1));
    script.world.cut(owners.get(1), owners.get(0));
    return owners;
  }

  private static CompletableFuture<WriteOutcome> decideADeleteAndPause(
      Script script, MasterHost master) {
    NodeHost decider = script.pauseOnceDecided("k", master);
    CompletableFuture<WriteOutcome> delete =
        master.write(new Change.Delete(KEY), Condition.PRESENT);
    script.world.runFor(50);
    decider.beforeRequest = request -> {};
    assertThat(decider.entries()).singleElement().matches(Entry::tombstone);
    return delete;
  }

  private static WriteOutcome replaceIfPresent(Script script, MasterHost master) {
    return script.await(master.write(Script.change("k", "replaced"), Condition.PRESENT));
  }

  private static long nextVersion(Script script) {
    return Versions.at(script.master().nowMillis());
  }

  private static void keepInUse(Script script, NodeHost node, long millis) {
    for (long left = millis; left > 0; left -= 100) {
      node.store().touch(KEY);
      script.world.runFor(100);
    }
  }

  private static void stop(Script script, NodeHost node) {
    node.terminate();
    assertThat(script.world.runUntil(() -> !node.isRunning(), 30_000)).isTrue();
  }

  private static void evict(NodeHost node) {
    node.entries().forEach(it -> node.store().drop(it.key(), it.version()));
  }

  private static List<String> valuesAt(List<NodeHost> nodes) {
    return nodes.stream()
        .flatMap(node -> node.entries().stream())
        .filter(it -> !it.tombstone())
        .map(it -> it.value().toString())
        .toList();
  }
}
