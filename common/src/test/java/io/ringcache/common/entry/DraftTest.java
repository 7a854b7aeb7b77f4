package io.ringcache.common.entry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.common.entry.Mutation.Effect;
import io.ringcache.common.entry.Mutation.SetExpiry;
import io.ringcache.common.entry.Mutation.Verdict;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DraftTest {
  private static final Bytes KEY = Bytes.utf8("k");
  private static final long NOW = 1_000;

  @ParameterizedTest
  @CsvSource({
    "IF_NONE, 0, 5000, CHANGED",
    "IF_NONE, 4000, 5000, SKIPPED",
    "IF_ANY, 0, 0, SKIPPED",
    "IF_ANY, 4000, 0, CHANGED",
    "IF_ANY, 4000, 4000, UNCHANGED",
    "IF_EARLIER, 4000, 5000, CHANGED",
    "IF_EARLIER, 5000, 5000, SKIPPED",
    "IF_EARLIER, 0, 5000, SKIPPED",
    "IF_LATER, 0, 5000, CHANGED",
    "IF_LATER, 5000, 5000, SKIPPED",
    "IF_LATER, 4000, 5000, SKIPPED",
    "IF_ANY, 1000, 5000, ABSENT"
  })
  void anExpiryIsSetOnlyIfItsConditionHolds(
      SetExpiry.Only condition, long current, long wanted, Verdict verdict) {
    Draft draft = new Draft(KEY, held("v", current), NOW);

    assertThat(draft.apply(new SetExpiry(wanted, Set.of(condition))).verdict()).isEqualTo(verdict);
    assertThat(draft.isChanged()).isEqualTo(verdict == Verdict.CHANGED);
  }

  @Test
  void aLongValueIsNotNeededToSetItsExpiryOrToSeeThatItIsNoCounter() {
    Draft draft = new Draft(KEY, held("1".repeat(100), Entry.NEVER).withoutValue(), NOW);

    assertThat(draft.applyAll(List.of(new SetExpiry(5_000), new Mutation.Add(1))))
        .map(Effect::verdict)
        .containsExactly(Verdict.CHANGED, Verdict.NOT_A_NUMBER);
    assertThat(draft.toFound(9))
        .isEqualTo(new Found(new Entry(KEY, Bytes.EMPTY, 9, 5_000, 7, false), 100));
    assertThatThrownBy(draft::toChange).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void eachMutationSeesThoseBeforeItAndOneThatFailsChangesNothing() {
    Draft draft = new Draft(KEY, held("2", 5_000), NOW);

    assertThat(
            draft.applyAll(
                List.of(
                    join("3", false),
                    join("1", true),
                    join("too long", false),
                    new Mutation.Add(Long.MAX_VALUE),
                    new Mutation.Add(-124),
                    new Mutation.AddUnsigned(true, 1))))
        .containsExactly(
            new Effect(Verdict.CHANGED, 2),
            new Effect(Verdict.CHANGED, 3),
            new Effect(Verdict.TOO_LARGE, 11),
            new Effect(Verdict.OVERFLOW, 0),
            new Effect(Verdict.CHANGED, -1),
            new Effect(Verdict.NOT_A_NUMBER, 0));
    assertThat(draft.toChange()).isEqualTo(new Change.Put(KEY, Bytes.utf8("-1"), 5_000, 7));
  }

  @Test
  void anExpiryThatHasPassedDeletesTheKeyAndWhatFollowsStartsAfresh() {
    Draft draft = new Draft(KEY, held("x".repeat(100), 5_000).withoutValue(), NOW);

    draft.apply(new SetExpiry(NOW));
    assertThat(draft.toFound(9)).isEqualTo(Found.whole(Entry.tombstone(KEY, 9, NOW)));
    assertThat(draft.apply(new Mutation.AddUnsigned(true, 1)).verdict()).isEqualTo(Verdict.ABSENT);
    draft.apply(new Mutation.Add(4));
    assertThat(draft.toChange()).isEqualTo(new Change.Put(KEY, Bytes.utf8("4"), Entry.NEVER, 0));
  }

  private static Mutation join(String text, boolean inFront) {
    return new Mutation.Join(Bytes.utf8(text), inFront, false, 10);
  }

  private static Found held(String value, long expiry) {
    return Found.whole(new Entry(KEY, Bytes.utf8(value), 3, expiry, 7, false));
  }
}
