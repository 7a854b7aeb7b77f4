package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.cache.update.MutationOutcome;
import io.ringcache.common.compression.Envelope;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.entry.Versions;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.master.protocol.tcp.StandardUpdates;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Changes that the nodes apply: what travels, and what the copies hold afterwards. */
@ExtendWith(QuietLogs.class)
class MutationsTest {
  private static final Bytes KEY = Bytes.utf8("k");
  private static final String LARGE = "x".repeat(2_000);
  private static final Mutation APPEND = new Mutation.Join(Bytes.utf8("+"), false, true, 1 << 20);

  @Test
  void noValueTravelsForAChangeOfTtlOrAnAppend() {
    Script script = new Script(Shape.USUAL);
    script.put("k", LARGE);
    long expiry = script.master().nowMillis() + 5_000;
    List<Object> traffic = watch(script);

    mutate(script, new Mutation.SetExpiry(expiry));
    MutationOutcome appended = mutate(script, APPEND);

    assertThat(traffic).hasSize(8).noneMatch(it -> it.toString().contains("xxx"));
    assertThat(copies(script))
        .hasSize(2)
        .containsOnly(Entry.of(KEY, Bytes.utf8(LARGE + "+"), appended.version(), expiry));
    script.world.runFor(10_000);
    assertThat(copies(script)).as("reaped").isEmpty();
  }

  @Test
  void aWriterWithAnotherVersionIsGivenTheWholeEntry() {
    assertThat(copiesAfterAnAppendToAHalfDoneWrite(Set.of())).isOne();
    assertThat(copiesAfterAnAppendToAHalfDoneWrite(Set.of(Sabotage.NO_BASE_CHECK))).isEqualTo(2);
  }

  @Test
  void aWriterThatHasEvictedTheKeyIsGivenTheWholeEntry() {
    Script script = new Script(Shape.USUAL);
    long version = script.put("k", LARGE).version();
    script.owners("k").get(1).store().drop(KEY, version);

    MutationOutcome appended = mutate(script, APPEND);

    assertThat(copies(script))
        .hasSize(2)
        .containsOnly(Entry.of(KEY, Bytes.utf8(LARGE + "+"), appended.version(), Entry.NEVER));
  }

  @Test
  void aKeyThatTheDeciderHasEvictedIsAbsentAndStaysSo() {
    Script script = new Script(Shape.USUAL);
    long version = script.put("k", LARGE).version();
    script.owners("k").get(0).store().drop(KEY, version);

    assertThat(mutate(script, new Mutation.SetExpiry(1)).verdict())
        .isEqualTo(Mutation.Verdict.ABSENT);
    assertThat(copies(script)).hasSize(2).allMatch(Entry::tombstone);
  }

  @Test
  void theNextDeciderReplaysWhatAFailedOneDecided() {
    Script script = new Script(Shape.USUAL);
    script.put("k", LARGE);
    MasterHost standby = script.cluster.standby();
    NodeHost decider = script.owners("k").get(0);
    NodeHost next = script.owners("k").get(1);
    decider.beforeRequest =
        request -> {
          if (request instanceof Request.Mutate) {
            script.world.cut(standby, next);
          }
        };

    CompletableFuture<MutationOutcome> appended = standby.updates().mutate(KEY, 0, APPEND);
    script.world.runFor(100);
    decider.crash();
    script.world.runFor(1_000);
    assertThat(appended).isNotDone();
    script.world.healNetwork();

    assertThat(script.await(appended).number()).isEqualTo(LARGE.length() + 1);
    assertThat(script.get("k")).isEqualTo(LARGE + "+");
  }

  @Test
  void aChangeOfTtlThatWasHeldUpDoesNotOutlastAPurgeThatMetTheKeyExpired() {
    Script script = new Script(Shape.USUAL);
    long now = script.master().nowMillis();
    Change expiring = new Change.Put(KEY, Bytes.utf8(LARGE), now + 500, 0);
    long version = script.await(script.master().write(expiring, Condition.ALWAYS)).version();
    Entry prolonged = Entry.of(KEY, Bytes.utf8(LARGE), Versions.at(now + 400), now + 600_000);

    // As after a master's death, nothing is reaped until the owners have compared their copies.
    for (NodeHost node : script.cluster.nodes) {
      script.cluster.nodes.forEach(other -> script.world.cut(node, other));
      node.agent().maintenance().repairSoon(0);
    }
    script.world.runFor(1_000);
    assertThat(copies(script)).as("expired, and not yet reaped").hasSize(2);

    script.await(script.master().purge(KEY));
    script
        .owners("k")
        .get(0)
        .respond(script.cluster.placement().view().epoch(), new Request.Adopt(prolonged, version));

    assertThat(copies(script)).noneMatch(it -> it.isLiveAt(script.master().nowMillis()));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aChangeOfTtlThatIsRepeatedAfterReachingOnlyTheDeciderOutlastsIt(boolean linkBreaks) {
    Script script = new Script(Shape.USUAL);
    long version = script.put("k", LARGE).version();
    long now = script.master().nowMillis();
    Mutation expire = new Mutation.SetExpiry(now + 600_000);
    NodeHost decider = script.owners("k").get(0);
    decider.respond(
        script.cluster.placement().view().epoch(),
        new Request.Mutate(KEY, List.of(expire), version + 1, now, 1 << 20));
    assertThat(copies(script))
        .map(Entry::expiresAtMillis)
        .containsExactly(now + 600_000, Entry.NEVER);

    if (linkBreaks) {
      NodeHost other = script.owners("k").get(1);
      other.beforeRequest =
          request -> {
            other.beforeRequest = later -> {};
            script.master().links().reset(other);
          };
    }
    mutate(script, expire);
    decider.crash();

    Entry read =
        script.await(script.master().read(KEY, Entry.MAX_VALUE_BYTES)).orElseThrow().entry();
    assertThat(read.expiresAtMillis()).isEqualTo(now + 600_000);
    assertThat(read.value()).isEqualTo(Bytes.utf8(LARGE));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void anUpdateThatFindsItsTtlOnOneCopyLeavesItOnBoth(int owner) {
    Script script = new Script(Script.shape(2, 4).withZones(2));
    long version = script.put("k", LARGE).version();
    long expiry = script.master().nowMillis() + 600_000;
    NodeHost lucky = script.owners("k").get(owner);
    lucky.store().put(Entry.of(KEY, Bytes.utf8(LARGE), version + 1, expiry), 0);
    MasterHost near =
        script.cluster.masters.stream()
            .filter(it -> it.settings().zone().equals(lucky.zone))
            .findAny()
            .orElseThrow();

    script.await(near.updates().apply(KEY, 1 << 20, StandardUpdates.withExpiry(expiry)));

    assertThat(copies(script)).map(Entry::expiresAtMillis).containsExactly(expiry, expiry);
  }

  @Test
  void aKeyThatARefusalReportsAbsentIsGoneFromEveryCopy() {
    Script script = new Script(Shape.USUAL);
    long version = script.put("k", LARGE).version();
    NodeHost other = script.owners("k").get(1);
    Entry halfDoneDelete = Entry.tombstone(KEY, version + 1, script.master().nowMillis());
    script
        .owners("k")
        .get(0)
        .respond(script.cluster.placement().view().epoch(), new Request.Put(halfDoneDelete));
    other.beforeRequest =
        request -> {
          other.beforeRequest = later -> {};
          script.master().links().reset(other);
        };

    assertThat(
            script
                .await(script.master().write(Script.change("k", "new"), Condition.PRESENT))
                .applied())
        .isFalse();
    script.owners("k").get(0).crash();

    assertThat(script.get("k")).isNull();
  }

  @Test
  void twoMastersCountEveryIncrementOnceAndInFewRequests() {
    Script script = new Script(Shape.USUAL);
    List<Object> traffic = watch(script);

    List<CompletableFuture<MutationOutcome>> all =
        IntStream.range(0, 1_000)
            .mapToObj(
                i ->
                    script.cluster.masters.get(i % 2).updates().mutate(KEY, 0, new Mutation.Add(1)))
            .toList();

    assertThat(all.stream().map(it -> script.await(it).number()))
        .containsExactlyInAnyOrderElementsOf(LongStream.rangeClosed(1, 1_000).boxed().toList());
    assertThat(traffic).filteredOn(Request.Mutate.class::isInstance).hasSize(4);
    assertThat(copies(script)).map(it -> it.value().toString()).containsExactly("1000", "1000");
  }

  @Test
  void whatHasExpiredForTheMasterIsGoneThoughTheDecidersClockIsBehind() {
    Script script = new Script(Shape.USUAL);
    script.put("k", LARGE);
    long aheadMillis = script.master().nowMillis() + 5_000;

    script
        .owners("k")
        .get(0)
        .respond(
            script.cluster.placement().view().epoch(),
            new Request.Mutate(
                KEY, List.of(new Mutation.SetExpiry(aheadMillis)), 1, aheadMillis, 1 << 20));

    assertThat(script.owners("k").get(0).entries()).singleElement().matches(Entry::tombstone);
  }

  @Test
  void theNodesNeitherJoinToAnEnvelopeNorMakeOneButTheyChangeItsTtl() {
    Script script = new Script(Shape.USUAL);
    Bytes envelope = Envelope.compressed(Bytes.utf8(LARGE));
    long version =
        script
            .await(
                script
                    .master()
                    .write(new Change.Put(KEY, envelope, Entry.NEVER, 0), Condition.ALWAYS))
            .version();
    Mutation forge = new Mutation.Join(envelope, false, true, 1 << 20);
    Mutation expire = new Mutation.SetExpiry(script.master().nowMillis() + 5_000);

    assertThat(script.await(script.master().mutate(KEY, List.of(expire, APPEND)))).isEmpty();
    assertThat(script.await(script.master().mutate(Bytes.utf8("new"), List.of(forge)))).isEmpty();
    assertThat(copies(script)).allMatch(it -> it.version() == version);
    assertThat(script.await(script.master().mutate(KEY, List.of(expire)))).isPresent();
    assertThat(copies(script))
        .hasSize(2)
        .allMatch(it -> it.version() > version && it.value().equals(envelope));
  }

  @Test
  void aResultThatNoOwnerHasRoomForIsRefusedAndChangesNothing() {
    Script script = new Script(Shape.USUAL);
    script.put("k", LARGE);

    assertThatThrownBy(
            () ->
                mutate(
                    script, new Mutation.Join(Bytes.wrap(new byte[100_000]), false, true, 1 << 20)))
        .hasMessageContaining("MAX_MEMORY");
    assertThat(script.get("k")).isEqualTo(LARGE);
  }

  private static long copiesAfterAnAppendToAHalfDoneWrite(Set<Sabotage> sabotage) {
    Script script = new Script(Shape.USUAL, sabotage);
    long version = script.put("k", LARGE).version();
    Entry halfDone = Entry.of(KEY, Bytes.utf8(LARGE.replace('x', 'y')), version + 1, Entry.NEVER);
    script.owners("k").get(0).store().put(halfDone, 0);
    mutate(script, APPEND);
    return copies(script).stream().distinct().count();
  }

  private static MutationOutcome mutate(Script script, Mutation mutation) {
    return script.await(script.master().updates().mutate(KEY, Entry.MAX_VALUE_BYTES, mutation));
  }

  private static List<Entry> copies(Script script) {
    return script.owners("k").stream().flatMap(node -> node.entries().stream()).toList();
  }

  /** The requests and replies of the key's owners from now on. */
  private static List<Object> watch(Script script) {
    List<Object> traffic = new ArrayList<>();
    for (NodeHost node : script.owners("k")) {
      node.beforeRequest =
          request -> {
            if (!(request instanceof Request.DigestKeys)) {
              traffic.add(request);
            }
          };
      node.tamper =
          reply -> {
            if (!(reply instanceof Reply.Digest)) {
              traffic.add(reply);
            }
            return reply;
          };
    }
    return traffic;
  }
}
