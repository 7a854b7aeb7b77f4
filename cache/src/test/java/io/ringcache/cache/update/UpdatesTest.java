package io.ringcache.cache.update;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.FakeCache;
import io.ringcache.cache.budget.Refetch;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Mutation;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UpdatesTest {
  private static final Bytes KEY = Bytes.utf8("k");
  private static final long PATIENCE_MILLIS = 1000;

  private final FakeCache cache = FakeCache.stepped();
  private final Updates updates = new Updates(cache, PATIENCE_MILLIS);

  @Test
  void updatesThatArriveDuringARoundShareTheNextWrite() {
    List<CompletableFuture<UpdateOutcome>> results =
        Stream.generate(this::increment).limit(100).toList();
    cache.runAll();

    assertThat(results.stream().map(result -> numberIn(result.join().after())))
        .containsExactlyElementsOf(IntStream.rangeClosed(1, 100).boxed().toList());
    assertThat(cache.writes).isEqualTo(2);
  }

  @Test
  void onlyTheLastEntryOfABatchHasAValidToken() {
    List<CompletableFuture<UpdateOutcome>> results =
        Stream.generate(this::increment).limit(3).toList();
    cache.runAll();

    long current = cache.live(KEY).orElseThrow().version();
    assertThat(results.get(1).join().after().version()).isLessThan(current);
    assertThat(results.get(2).join().after().version()).isEqualTo(current);
  }

  @Test
  void anOvertakenUpdateIsAppliedToTheNewValue() {
    CompletableFuture<UpdateOutcome> result = increment();
    cache.runOldest();
    cache.put("k", "41");
    cache.runAll();

    assertThat(numberIn(result.join().after())).isEqualTo(42);
  }

  @Test
  void anUpdateThatIsOvertakenPastItsDeadlineFailsUnapplied() {
    CompletableFuture<UpdateOutcome> result = increment();
    cache.runOldest();
    cache.put("k", "41");
    cache.clockMillis.addAndGet(PATIENCE_MILLIS);
    cache.runAll();

    assertThatThrownBy(result::join).hasMessageContaining("did not get its turn");
    assertThat(numberIn(cache.live(KEY).orElseThrow())).isEqualTo(41);
  }

  @Test
  void aWriteOfUnknownOutcomeIsNotRepeatedAndTheKeyStaysUsable() {
    CompletableFuture<UpdateOutcome> lost = increment();
    cache.runOldest();
    cache.failure = new CacheException(CacheException.Kind.OUTCOME_UNKNOWN, "lost");
    cache.runAll();

    assertThatThrownBy(lost::join).cause().isSameAs(cache.failure);
    assertThat(cache.writes).isEqualTo(1);
    cache.failure = null;
    CompletableFuture<UpdateOutcome> next = increment();
    cache.runAll();
    assertThat(numberIn(next.join().after())).isEqualTo(1);
  }

  @Test
  void anUpdateThatThrowsOrLacksRoomFailsAlone() {
    cache.put("k", "10");
    CompletableFuture<UpdateOutcome> first = increment();
    CompletableFuture<UpdateOutcome> throwing =
        updates.apply(
            KEY,
            100,
            live -> {
              throw new IllegalStateException("no");
            });
    CompletableFuture<UpdateOutcome> cramped =
        updates.apply(KEY, 1, live -> new Change.Delete(KEY));
    CompletableFuture<UpdateOutcome> last = increment();
    cache.runAll();

    assertThatThrownBy(throwing::join).hasCauseInstanceOf(IllegalStateException.class);
    assertThatThrownBy(cramped::join).hasMessageContaining("over the update's limit");
    assertThat(numberIn(first.join().after())).isEqualTo(11);
    assertThat(numberIn(last.join().after())).isEqualTo(12);
  }

  @Test
  void roomIsClaimedAgainForAValueThatKeepsGrowing() {
    cache.put("k", new byte[1000]);
    List<Long> claimed = new ArrayList<>();
    Refetch.Room room =
        bytes -> {
          claimed.add(bytes);
          cache.put("k", new byte[5000]);
          return CompletableFuture.completedFuture(null);
        };
    CompletableFuture<UpdateOutcome> result =
        updates.apply(KEY, 100, room, live -> new Change.Delete(KEY));
    cache.runAll();

    assertThat(claimed).containsExactly(1024L, 5120L);
    assertThat(result.join().before().value().length()).isEqualTo(5000);
    assertThat(cache.writes).isOne();
  }

  @Test
  void anUpdateThatChangesNothingWritesNothing() {
    cache.put("k", "1");
    CompletableFuture<UpdateOutcome> result = updates.apply(KEY, 100, live -> null);
    cache.runAll();

    assertThat(result.join().changed()).isFalse();
    assertThat(cache.writes).isZero();
  }

  @Test
  void aTtlThatOldNodesAlreadyHaveIsSetAgainIfTheDeciderHoldsAnotherVersion() {
    cache.hasCurrentNodes = false;
    cache.put("k", "1");
    CompletableFuture<MutationOutcome> result =
        updates.mutate(KEY, 100, new Mutation.SetExpiry(Entry.NEVER));
    cache.runOldest();
    cache.entries.put(KEY, Entry.of(KEY, Bytes.utf8("1"), 7, cache.nowMillis() + 5_000));
    cache.runAll();

    assertThat(result.join().verdict()).isEqualTo(Mutation.Verdict.CHANGED);
    assertThat(cache.live(KEY).orElseThrow().expiresAtMillis()).isEqualTo(Entry.NEVER);
  }

  @Test
  void anUpdateThatFindsNoValueMakesSureThatNoneComesBack() {
    CompletableFuture<UpdateOutcome> result = updates.apply(KEY, 0, live -> null);
    cache.runAll();

    assertThat(result.join()).isEqualTo(new UpdateOutcome(null, null, false));
    assertThat(cache.writes).isOne();
    assertThat(cache.live(KEY)).isEmpty();
  }

  @Test
  void aFullQueueRefusesFurtherUpdates() {
    List<CompletableFuture<UpdateOutcome>> results =
        Stream.generate(this::increment).limit(Updates.MAX_WAITING + 2).toList();
    cache.runAll();

    assertThatThrownBy(results.get(results.size() - 1)::join).hasMessageContaining("too many");
    assertThat(numberIn(cache.live(KEY).orElseThrow())).isEqualTo(Updates.MAX_WAITING + 1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void mutationsShareARoundAndFetchTheValueOnlyFromOldNodes(boolean current) {
    cache.hasCurrentNodes = current;
    List<CompletableFuture<MutationOutcome>> results =
        Stream.generate(() -> updates.mutate(KEY, 100, new Mutation.Add(1))).limit(3).toList();
    cache.runAll();

    long version = cache.live(KEY).orElseThrow().version();
    assertThat(results).map(it -> it.join().number()).containsExactly(1L, 2L, 3L);
    assertThat(results)
        .map(it -> it.join().version() == version)
        .containsExactly(false, false, true);
    assertThat(cache.mutationCalls).isEqualTo(current ? List.of(1, 2) : List.of());
    assertThat(cache.readLimits).hasSize(current ? 0 : 2);
  }

  @Test
  void mutationsAndOtherUpdatesOfOneRoundKeepTheirOrder() {
    CompletableFuture<UpdateOutcome> first = increment();
    CompletableFuture<MutationOutcome> second = updates.mutate(KEY, 100, new Mutation.Add(10));
    CompletableFuture<MutationOutcome> cramped = updates.mutate(KEY, 1, new Mutation.Add(10));
    CompletableFuture<UpdateOutcome> last = increment();
    cache.runAll();

    assertThat(numberIn(first.join().after())).isEqualTo(1);
    assertThat(second.join().number()).isEqualTo(11);
    assertThat(cramped.handle((done, failure) -> failure).join())
        .hasMessageContaining("over the update's limit");
    assertThat(numberIn(last.join().after())).isEqualTo(12);
  }

  @Test
  void aCounterThatExpiresWhileItIsFetchedStillGivesAVersion() {
    cache.hasCurrentNodes = false;
    cache.entries.put(KEY, Entry.of(KEY, Bytes.utf8("41"), 7, cache.nowMillis() + 1));
    cache.afterRead = cache.clockMillis::incrementAndGet;
    // The decider's clock is a little behind the master's.
    cache.beforeWrite = change -> cache.clockMillis.decrementAndGet();

    CompletableFuture<MutationOutcome> result =
        updates.mutate(KEY, 100, new Mutation.AddUnsigned(true, 1));
    cache.runAll();

    assertThat(result.join().number()).isEqualTo(42);
    assertThat(result.join().version()).isPositive();
    assertThat(cache.live(KEY)).isEmpty();
  }

  @Test
  void theAppendsOfARoundFitAFrame() {
    Mutation append = new Mutation.Join(Bytes.wrap(new byte[400_000]), false, true, 8 << 20);
    List<CompletableFuture<MutationOutcome>> results =
        Stream.generate(() -> updates.mutate(KEY, 0, append)).limit(6).toList();
    cache.runAll();

    assertThat(cache.mutationCalls).containsExactly(1, 2, 2, 1);
    assertThat(results.get(5).join().number()).isEqualTo(2_400_000);
  }

  @Test
  void aMutationThatFindsNoValueIsAppliedToOneThatComesBeforeThatIsSettled() {
    CompletableFuture<MutationOutcome> result =
        updates.mutate(KEY, 0, new Mutation.AddUnsigned(true, 1));
    cache.runOldest();
    cache.put("k", "41");
    cache.runAll();

    assertThat(result.join().number()).isEqualTo(42);
  }

  private CompletableFuture<UpdateOutcome> increment() {
    return updates.apply(
        KEY, 100, live -> new Change.Put(KEY, Bytes.utf8("" + (numberIn(live) + 1)), 0, 0));
  }

  private static int numberIn(@Nullable Entry entry) {
    return entry == null ? 0 : Integer.parseInt(entry.value().toString());
  }
}
