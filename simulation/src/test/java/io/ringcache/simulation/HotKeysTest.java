package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.planning.AdminResult;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(QuietLogs.class)
class HotKeysTest {
  private static final Bytes KEY = Bytes.utf8("hot");

  private final Script script = new Script(shape(2));
  private final MasterHost writer = script.cluster.primary().orElseThrow();
  private final MasterHost reader = script.cluster.standby();

  @Test
  void aHotKeyIsReadWithoutTheNodes() {
    put(writer, "old");
    heat(script, reader);

    script.cluster.nodes.forEach(Host::pause);

    assertThat(reader.read(KEY, 100)).isCompletedWithValueMatching(Optional::isPresent);
  }

  @Test
  void aLoneMasterKeepsCopiesToo() {
    Script lone = new Script(shape(1));
    heat(lone, lone.master());

    lone.put("hot", "new");

    assertThat(lone.get("hot")).isEqualTo("new");
  }

  @Test
  void aWriteOrADeleteThroughEitherMasterIsSeenAtOnce() {
    for (MasterHost through : List.of(writer, reader)) {
      heat(script, reader);
      put(through, through.name);
      assertThat(get(reader)).contains(through.name);

      heat(script, reader);
      script.await(through.write(new Change.Delete(KEY), Condition.ALWAYS));
      assertThat(get(reader)).isEmpty();
    }
  }

  @Test
  void aWriteThatCannotRevokeTheLeaseWaitsItOut() {
    put(writer, "old");
    heat(script, reader);
    script.world.cut(writer, reader);
    long before = script.world.nowMillis();

    CompletableFuture<WriteOutcome> write =
        writer.write(Script.change("hot", "new"), Condition.ALWAYS);
    while (!write.isDone()) {
      script.world.runFor(1);
      get(reader);
    }

    assertThat(get(reader)).contains("new");
    assertThat(script.world.nowMillis() - before).isBetween(400L, 1_000L);
  }

  @Test
  void aRefusalThatFindsTheKeyAbsentWaitsForTheCopyOfWhatWasDeleted() {
    put(writer, "old");
    heat(script, reader);
    script.world.cut(writer, reader);
    CompletableFuture<WriteOutcome> delete = writer.write(new Change.Delete(KEY), Condition.ALWAYS);
    script.world.runFor(50);
    assertThat(delete).isNotDone();

    CompletableFuture<WriteOutcome> refusal =
        writer.write(Script.change("hot", "new"), Condition.PRESENT);
    script.world.runFor(50);

    assertThat(refusal).isNotDone();
    assertThat(script.await(refusal).existed()).isFalse();
    assertThat(get(reader)).isEmpty();
  }

  @Test
  void aMasterThatRestartsHonoursTheLeaseThatItHasForgotten() {
    put(reader, "old");
    heat(script, writer);

    reader.crash();
    reader.start();
    CompletableFuture<WriteOutcome> write =
        reader.write(Script.change("hot", "new"), Condition.ALWAYS);
    while (!write.isDone()) {
      script.world.runFor(1);
      get(writer);
    }

    assertThat(get(writer)).contains("new");
  }

  @Test
  void aFlushEndsEveryCopy() {
    put(writer, "old");
    heat(script, reader);
    CompletableFuture<AdminResult> flush = new CompletableFuture<>();

    writer.membership().submit(AdminCommand.FLUSH, flush::complete);

    assertThat(script.await(flush).result()).isEqualTo(AdminResult.Result.DONE);
    assertThat(get(reader)).isEmpty();
  }

  @Test
  void aCopyExpiresWithItsEntryAndKeepsToAReadersLimit() {
    long expiry = writer.nowMillis() + 10_000;
    script.await(writer.write(new Change.Put(KEY, KEY, expiry, 7), Condition.ALWAYS));
    heat(script, reader);

    Found measured = reader.read(KEY, 2).getNow(Optional.empty()).orElseThrow();
    assertThat(measured.hasValue()).isFalse();
    assertThat(measured.valueBytes()).isEqualTo(3);
    assertThat(measured.entry().expiresAtMillis()).isEqualTo(expiry);
    assertThat(measured.entry().flags()).isEqualTo(7);

    while (reader.nowMillis() < expiry) {
      get(reader);
      script.world.runFor(1);
    }
    assertThat(get(reader)).isEmpty();
  }

  @Test
  void withNoLeaseReadsAtOnceShareTheNextTripAndNeverTheOneUnderWay() {
    put(writer, "old");
    heat(script, reader);
    script.world.cut(reader, writer);
    for (int i = 0; i < 100; i++) {
      get(reader);
      script.world.runFor(10);
    }
    long before = asked();

    List<CompletableFuture<Optional<Found>>> reads =
        IntStream.range(0, 100).mapToObj(i -> reader.read(KEY, 100)).toList();

    assertThat(reads.stream().map(script::await)).allMatch(Optional::isPresent);
    assertThat(asked() - before).isEqualTo(2);
  }

  private long asked() {
    return script.cluster.nodes.stream().mapToLong(node -> node.agent().replica().hits()).sum();
  }

  /** Reads until two reads in a row come from a hot-key copy, the first of them a fresh one. */
  private static void heat(Script script, MasterHost master) {
    for (int i = 0; i < 1_000; i++) {
      long hits = master.hotKeys().hits();
      script.await(master.read(KEY, 100));
      boolean filled = master.hotKeys().hits() == hits;
      script.await(master.read(KEY, 100));
      if (filled && master.hotKeys().hits() > hits) {
        return;
      }
      script.world.runFor(10);
    }
    throw new AssertionError("the key got no hot-key copy");
  }

  private void put(MasterHost master, String value) {
    script.await(master.write(Script.change("hot", value), Condition.ALWAYS));
  }

  private Optional<String> get(MasterHost master) {
    return script.await(master.read(KEY, 100)).map(Script::textOf);
  }

  private static Shape shape(int masters) {
    return Script.shape(masters, 3).withHotKeys();
  }
}
