package io.ringcache.cache.budget;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cache.FakeCache;
import io.ringcache.cache.LentValues;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.Bytes;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class HeldValuesTest {
  private static final int MIB = 1 << 20;
  private static final Bytes VALUE = Bytes.utf8("v".repeat(MIB));

  private final MemoryBudget budget = new MemoryBudget(4 * MIB, Duration.ofHours(1));
  private final Claim claim = budget.open(Runnable::run);
  private final LentValues lent = new LentValues();

  @AfterEach
  void closingFreesEverything() {
    claim.close();
    assertThat(lent.unfreed()).isZero();
    assertThat(budget.claimedBytes()).isZero();
  }

  @Test
  void aHeldValueCountsWithItsWholeBuffersHoweverTheClaimShrinks() {
    claim.resize(2 * MIB).join();
    assertThat(lend().isShared()).isTrue();
    claim.keepAtMost(0);

    assertThat(budget.claimedBytes()).isEqualTo(MIB + LentValues.SLACK_BYTES);
    assertThat(lent.unfreed()).isOne();
  }

  @Test
  void aValueThatTheClaimHasNoRoomForIsCopied() {
    claim.resize(MIB).join();
    lend();

    assertThat(lend()).isEqualTo(VALUE);
    assertThat(lent.unfreed()).isOne();
  }

  @Test
  void aValueWhoseSlackTheBudgetHasNoRoomForIsCopied() {
    claim.resize(3 * MIB).join();

    assertThat(lend()).isEqualTo(VALUE);
    assertThat(lent.unfreed()).isZero();
  }

  @Test
  void aValueThatComesAfterTheClaimHasClosedIsCopied() {
    claim.resize(MIB).join();
    claim.close();

    assertThat(lend()).isEqualTo(VALUE);
    assertThat(lent.unfreed()).isZero();
  }

  @Test
  void copiedValuesOutlastTheirBuffers() {
    claim.resize(MIB).join();
    Bytes value = lend();
    claim.copyValues();

    assertThat(lent.unfreed()).isZero();
    assertThat(value).isEqualTo(VALUE);
  }

  @Test
  void releasedSlackGoesToThoseWhoWait() {
    claim.resize(MIB).join();
    lend();
    try (Claim overdraft = budget.open(Runnable::run);
        Claim waiter = budget.open(Runnable::run)) {
      overdraft.resize(9 * MIB).join();
      CompletableFuture<Void> room = waiter.resize(2 * MIB);
      assertThat(room).isNotDone();
      claim.releaseValues();
      assertThat(room).isCompleted();
    }
  }

  @Test
  void aReadThatFailsInPartLeavesItsValuesToTheClaim() {
    FakeCache cache = FakeCache.immediate();
    cache.share = lent;
    cache.put("a", VALUE.array());
    cache.put("b", VALUE.array());
    cache.afterRead =
        () -> cache.failure = cache.readLimits.contains(MIB) ? new IllegalStateException() : null;

    assertThat(
            BudgetedReads.sharing(cache).readAll(List.of(Bytes.utf8("a"), Bytes.utf8("b")), claim))
        .isCompletedExceptionally();
    assertThat(lent.unfreed()).isOne();
  }

  private Bytes lend() {
    Bytes value = lent.apply(VALUE);
    claim.hold(value);
    value.release();
    return value;
  }
}
