package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Versions;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Replicas that differ: through a write left half done, a clock that ran ahead, or eviction. */
@ExtendWith(QuietLogs.class)
class ReplicasTest {
  private static final Bytes KEY = Bytes.utf8("k");
  private static final long AN_HOUR_MILLIS = 3_600_000;

  private final Script script = new Script(Shape.USUAL);
  private final World world = script.world;

  @Test
  void repairSpreadsAWriteAndADeleteThatWereLeftHalfDone() {
    script.put("k", "old");
    script.put("gone", "v");
    long nowMillis = script.master().nowMillis();
    long version = Versions.at(nowMillis + 1);
    plant(script.owners("k").get(1), Entry.of(KEY, Bytes.utf8("half"), version, Entry.NEVER));
    plant(script.owners("gone").get(0), Entry.tombstone(Bytes.utf8("gone"), version, nowMillis));

    world.runFor(40_000);

    assertThat(script.owners("k")).allMatch(node -> "half".equals(heldBy(node, "k")));
    assertThat(script.owners("gone")).allMatch(node -> heldBy(node, "gone") == null);
  }

  @Test
  void repairDoesNotUndoEviction() {
    Script tight = new Script(new Shape(2, 3, 2, 10, 30_000, 64 << 20));
    for (int i = 0; i < 100; i++) {
      tight.put("key" + i, "v");
      tight.get("key" + i / 2);
    }
    LongSupplier evictions =
        () ->
            tight.cluster.nodes.stream().mapToLong(node -> node.store().stats().evictions()).sum();
    long before = evictions.getAsLong();

    tight.world.runFor(AN_HOUR_MILLIS);

    assertThat(before).isPositive();
    assertThat(evictions.getAsLong()).isEqualTo(before);
  }

  @ParameterizedTest
  @CsvSource({"0, false", "1, false", "0, true", "1, true"})
  void aVersionFromTheFutureDoesNotSwallowALaterWrite(int owner, boolean conditional) {
    script.put("k", "old");
    long future = Versions.at(script.master().nowMillis() + AN_HOUR_MILLIS);
    plant(script.owners("k").get(owner), Entry.of(KEY, Bytes.utf8("ahead"), future, Entry.NEVER));

    Condition condition = conditional ? Condition.PRESENT : Condition.ALWAYS;
    WriteOutcome outcome =
        script.await(script.master().write(Script.change("k", "new"), condition));

    for (NodeHost node : script.owners("k")) {
      assertThat(heldBy(node, "k")).isEqualTo("new");
      assertThat(node.store().peek(KEY, 0).entry().version()).isEqualTo(outcome.version());
    }
  }

  @Test
  void aWriteIsNotTakenForOverwrittenWhenAnOldValueKeepsBeingLiftedAboveIt() {
    script.put("k", "old");
    NodeHost decider = script.owners("k").get(0);
    CompletableFuture<WriteOutcome> write =
        script.master().write(Script.change("k", "new"), Condition.ALWAYS);

    for (int i = 1; i < 1_000 && "old".equals(heldBy(decider, "k")); i++) {
      long higher = Versions.at(script.master().nowMillis() + 1_000L * i);
      plant(decider, Entry.of(KEY, Bytes.utf8("old"), higher, Entry.NEVER));
      world.runFor(1);
    }

    script.await(write);
    assertThat(script.owners("k")).allMatch(node -> "new".equals(heldBy(node, "k")));
  }

  @Test
  void aKeyThatOneOwnerEvictedIsStillReadFromTheOther() {
    long version = script.put("k", "v").version();
    script.owners("k").get(0).store().drop(KEY, version);

    assertThat(IntStream.range(0, 10).mapToObj(i -> script.get("k"))).containsOnly("v");
  }

  @Test
  void aCompareAndSetOnAKeyThatItsDeciderEvictedDoesNotFailForEver() {
    long version = script.put("k", "v").version();
    script.owners("k").get(0).store().drop(KEY, version);

    WriteOutcome outcome =
        script.await(script.master().write(Script.change("k", "w"), Condition.versionIs(version)));

    assertThat(outcome.applied()).isFalse();
    assertThat(IntStream.range(0, 10).mapToObj(i -> script.get("k"))).containsOnlyNulls();
  }

  @Test
  void aConditionalWriteWhoseAnswerIsLostIsNotRepeated() {
    NodeHost decider = script.owners("k").get(0);
    world.cut(decider, script.master());

    assertThatThrownBy(
            () -> script.await(script.master().write(Script.change("k", "v"), Condition.ABSENT)))
        .isInstanceOfSatisfying(
            CacheException.class,
            e -> assertThat(e.kind()).isEqualTo(CacheException.Kind.OUTCOME_UNKNOWN));
  }

  @Test
  void aValueThatNoNodeCouldHoldIsRefusedAndNothingOfItsBatchIsWritten() {
    script.put("k", "old");
    List<Change> batch =
        List.of(Script.change("k", "new"), Script.change("large", "x".repeat(100_000)));

    assertThatThrownBy(() -> script.await(script.master().writeAll(batch)))
        .hasMessageContainingAll("large", "MAX_MEMORY");
    assertThat(script.get("k")).isEqualTo("old");
  }

  @Test
  void aFaultInOneRequestFailsNoOtherThatWaitsWithIt() {
    script.master().crash();
    MasterHost master = script.cluster.masters.get(0);
    master.start();
    CompletableFuture<WriteOutcome> faulty =
        master.write(new Change.Put(KEY, KEY, -1, 0), Condition.ALWAYS);
    CompletableFuture<WriteOutcome> sound = master.write(Script.change("k", "v"), Condition.ALWAYS);

    assertThat(script.await(sound).applied()).isTrue();
    assertThatThrownBy(faulty::join).hasCauseInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void anUpdateThatMissesLeavesATombstoneOnEveryCopy() {
    assertThat(script.await(script.master().updates().apply(KEY, 100, live -> null)).changed())
        .isFalse();

    assertThat(script.cluster.nodes)
        .flatMap(NodeHost::entries)
        .hasSize(2)
        .allMatch(Entry::tombstone);
  }

  private void plant(NodeHost node, Entry entry) {
    node.store().put(entry, world.trueWallMillis());
  }

  private static String heldBy(NodeHost node, String key) {
    Found found = node.store().peek(Bytes.utf8(key), Entry.MAX_VALUE_BYTES);
    return found == null || found.entry().tombstone() ? null : Script.textOf(found);
  }
}
