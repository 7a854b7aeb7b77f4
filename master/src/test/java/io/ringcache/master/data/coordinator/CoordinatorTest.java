package io.ringcache.master.data.coordinator;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.MutationReport;
import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CoordinatorTest {
  private static final Bytes KEY = Bytes.utf8("k");
  private static final Change PUT = new Change.Put(KEY, Bytes.utf8("v"), Entry.NEVER, 0);
  private static final Found HELD = new Found(PUT.toEntry(7, 0), 1);
  private static final Reply STORED = new Reply.Written(Reply.Verdict.STORED, 7, false);

  private final ScriptedNodes nodes = new ScriptedNodes();

  @Test
  void aMissNeedsTheWordOfEveryReader() {
    CompletableFuture<Optional<Found>> read = read();

    String first = nodes.answer(new Reply.Absent()).node();
    assertThat(read).isNotDone();

    assertThat(nodes.answer(new Reply.Absent()).node()).isNotEqualTo(first);
    assertThat(read).isCompletedWithValue(Optional.empty());
  }

  @Test
  void aTombstoneSettlesARead() {
    CompletableFuture<Optional<Found>> read = read();

    nodes.answer(new Reply.Held(new Found(Entry.tombstone(KEY, 8, nodes.nowMillis), 0)));

    assertThat(read).isCompletedWithValue(Optional.empty());
    assertThat(nodes.sent).isEmpty();
  }

  @Test
  void aReaderThatFailsDoesNotCountAsAMiss() {
    CompletableFuture<Optional<Found>> read = read();
    nodes.answer(Reply.Failure.LOST);
    nodes.answer(new Reply.Absent());
    assertThat(read).isNotDone();

    nodes.coordinator.wake();
    nodes.answer(new Reply.Held(HELD));

    assertThat(read).isCompletedWithValue(Optional.of(HELD));
  }

  @Test
  void withoutALeaseNoNodeIsAskedAndTheReadFailsInTheEnd() {
    nodes.publish(1, nodes.nowMillis);
    CompletableFuture<Optional<Found>> read = read();

    nodes.nowMillis += ScriptedNodes.PATIENCE_MILLIS;
    nodes.coordinator.wake();

    assertThat(nodes.sent).isEmpty();
    assertThat(failureOf(read)).hasMessage("no lease");
  }

  @Test
  void aWriteThatACopyMissedWaitsForTheViewThatMarksItDown() {
    CompletableFuture<WriteOutcome> write = write(Condition.ALWAYS);
    nodes.answer(STORED);
    String silent = nodes.answer(Reply.Failure.LOST).node();
    assertThat(write).isNotDone();

    nodes.publish(2, Long.MAX_VALUE, silent);

    assertThat(nodes.answer(STORED).epoch()).isEqualTo(2);
    assertThat(write).isCompletedWithValueMatching(WriteOutcome::applied);
  }

  @Test
  void aConditionalWriteIsDecidedByOneNodeAndThenCopied() {
    CompletableFuture<WriteOutcome> write = write(Condition.ABSENT);
    assertThat(nodes.sent)
        .extracting(ScriptedNodes.Sent::node)
        .containsExactly(nodes.deciderOf(KEY));

    nodes.answer(new Reply.Decided(true, false, 0, HELD.entry()));
    assertThat(write).isNotDone();

    assertThat(nodes.answer(STORED).request()).isEqualTo(new Request.Put(HELD.entry()));
    assertThat(write).isCompletedWithValue(new WriteOutcome(true, false, 7));
  }

  /** In a view that the write has missed, another node may have decided an update without it. */
  @ParameterizedTest
  @CsvSource({"2, false", "3, true"})
  void aDeciderIsTrustedToHaveStayedOnlyThroughOneChangeOfView(long epoch, boolean asked) {
    CompletableFuture<WriteOutcome> write = write(Condition.ABSENT);
    nodes.answer(new Reply.Decided(true, false, 0, HELD.entry()));
    nodes.answer(Reply.Failure.WRONG_VIEW);

    nodes.publish(epoch, Long.MAX_VALUE);
    ScriptedNodes.Sent next = nodes.answer(new Reply.Written(Reply.Verdict.SUPERSEDED, 9, true));

    if (asked) {
      assertThat(next.node()).isEqualTo(nodes.deciderOf(KEY));
      assertThat(next.request()).isEqualTo(new Request.Adopt(HELD.entry(), 0));
      assertThat(failureOf(write).kind()).isEqualTo(CacheException.Kind.OUTCOME_UNKNOWN);
    } else {
      assertThat(next.request()).as("only to show it the view").isInstanceOf(Request.Get.class);
      assertThat(nodes.answer(STORED).request()).isEqualTo(new Request.Put(HELD.entry()));
      assertThat(write).isCompletedWithValueMatching(WriteOutcome::applied);
    }
  }

  @Test
  void aWriteThatTookLongIsNotAcknowledgedOnTheDecidersOldWord() {
    CompletableFuture<WriteOutcome> write = write(Condition.ABSENT);
    nodes.answer(new Reply.Decided(true, false, 0, HELD.entry()));
    nodes.nowMillis += Reply.Written.TRUSTED_MILLIS + 1;
    nodes.answer(STORED);
    assertThat(write).isNotDone();

    assertThat(nodes.answer(STORED).request()).isEqualTo(new Request.Adopt(HELD.entry(), 0));
    nodes.answer(STORED);
    assertThat(write).isCompletedWithValueMatching(WriteOutcome::applied);
  }

  @Test
  void aDecisionThatIsLostHasAnUnknownOutcome() {
    CompletableFuture<WriteOutcome> write = write(Condition.ABSENT);

    nodes.answer(Reply.Failure.LOST);

    assertThat(failureOf(write).kind()).isEqualTo(CacheException.Kind.OUTCOME_UNKNOWN);
    assertThat(nodes.sent).isEmpty();
  }

  @Test
  void onlySoManyLargeValuesAreFetchedAtOnceForWritersThatCannotReplay() {
    Reply mutated =
        new Reply.Mutated(
            List.of(new Mutation.Effect(Mutation.Verdict.CHANGED, 0)),
            true,
            6,
            0,
            new Found(HELD.withoutValue().entry(), 16 << 20));
    Reply needsEntry = new Reply.Written(Reply.Verdict.NEEDS_ENTRY, 0, false);
    CompletableFuture<Optional<MutationReport>> first = mutate();
    CompletableFuture<Optional<MutationReport>> second = mutate();
    List.of(mutated, mutated, needsEntry, needsEntry).forEach(nodes::answer);

    assertThat(nodes.sent).singleElement().matches(it -> it.request() instanceof Request.Lift);
    nodes.answer(new Reply.Decided(false, false, 7, HELD.entry()));
    assertThat(nodes.answer(STORED).request()).isEqualTo(new Request.Put(HELD.entry()));
    assertThat(first).isCompleted();

    nodes.coordinator.wake();
    assertThat(nodes.answer(needsEntry).request()).isInstanceOf(Request.Replay.class);
    assertThat(nodes.sent).singleElement().matches(it -> it.request() instanceof Request.Lift);
    assertThat(second).isNotDone();
  }

  @Test
  void aMutationIsLeftToTheMasterOnlyIfTheDeciderIsKnownToHaveDoneNothing() {
    CompletableFuture<Optional<MutationReport>> notSent = mutate();
    nodes.answer(Reply.Failure.NOT_SENT);
    CompletableFuture<Optional<MutationReport>> lost = mutate();
    nodes.answer(Reply.Failure.LOST);

    assertThat(notSent).isCompletedWithValue(Optional.empty());
    assertThat(failureOf(lost).kind()).isEqualTo(CacheException.Kind.OUTCOME_UNKNOWN);
  }

  @Test
  void theStartOfAValueComesFromAnyReaderThatHasIt() {
    CompletableFuture<Optional<Bytes>> start = new CompletableFuture<>();
    StartRead.begin(nodes.coordinator, new Request.GetStart(KEY, 7, 1), start);

    String first = nodes.answer(Reply.Failure.LOST).node();
    assertThat(nodes.answer(new Reply.Start(KEY)).node()).isNotEqualTo(first);
    assertThat(start).isCompletedWithValue(Optional.of(KEY));
  }

  private CompletableFuture<Optional<Found>> read() {
    CompletableFuture<Optional<Found>> result = new CompletableFuture<>();
    nodes.coordinator.readEach(List.of(KEY), 100, ResultSink.of(result));
    nodes.endTurn();
    return result;
  }

  private CompletableFuture<Optional<MutationReport>> mutate() {
    CompletableFuture<Optional<MutationReport>> result = new CompletableFuture<>();
    nodes.coordinator.mutate(KEY, List.of(new Mutation.SetExpiry(Entry.NEVER)), result);
    return result;
  }

  private CompletableFuture<WriteOutcome> write(Condition condition) {
    CompletableFuture<WriteOutcome> result = new CompletableFuture<>();
    nodes.coordinator.write(PUT, condition, result);
    nodes.endTurn();
    return result;
  }

  private static CacheException failureOf(CompletableFuture<?> result) {
    assertThat(result).isCompletedExceptionally();
    return (CacheException) result.handle((value, failure) -> failure).join();
  }
}
