package io.ringcache.cache.budget;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.cache.CacheException;
import io.ringcache.cache.budget.MemoryBudget.Claim;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MemoryBudgetTest {
  private static final long MIB = 1 << 20;

  private final MemoryBudget budget = new MemoryBudget(4 * MIB, Duration.ofHours(1));

  @Test
  void oneClaimAtATimeMayExceedTheCapacity() {
    Claim first = granted(100 * MIB);
    CompletableFuture<Void> second = open().resize(100 * MIB);
    CompletableFuture<Void> third = open().resize(100 * MIB);
    assertThat(second).isNotDone();

    first.close();

    assertThat(second).isCompleted();
    assertThat(third).isNotDone();
    assertThat(budget.claimedBytes()).isEqualTo(100 * MIB);
  }

  @Test
  void largeClaimsLeaveRoomForSmallOnes() {
    granted(100 * MIB);
    granted(3 * MIB);

    assertThat(open().resize(MIB)).isNotDone();
    assertThat(open().resize(MIB / 16)).isCompleted();
  }

  @Test
  void claimsThatAllWantMoreFinishInTurn() {
    List<Claim> claims = List.of(granted(MIB), granted(MIB), granted(MIB));
    List<CompletableFuture<Void>> growths =
        claims.stream().map(claim -> claim.resize(9 * MIB)).toList();

    for (int i = 0; i < claims.size(); i++) {
      assertThat(growths.get(i)).isCompleted();
      claims.get(i).close();
    }
    assertThat(budget.claimedBytes()).isZero();
  }

  @Test
  void roomLeftByAClaimThatStepsOutsideGoesToAWaiter() {
    Claim outside = granted(100 * MIB);
    Claim growing = granted(3 * MIB);
    CompletableFuture<Void> growth = growing.resize(100 * MIB);
    CompletableFuture<Void> waiting = open().resize(2 * MIB);

    outside.close();

    assertThat(growth).isCompleted();
    assertThat(waiting).isCompleted();
  }

  @Test
  void theQueueIsBounded() {
    granted(100 * MIB);
    List<CompletableFuture<Void>> waits =
        Stream.generate(() -> open().resize(5 * MIB)).limit(1025).toList();

    assertThat(waits.get(1023)).isNotDone();
    assertThat(waits.get(1024)).isCompletedExceptionally();
  }

  @Test
  void aClaimThatGaveUpIsNotGrantedLater() {
    MemoryBudget impatient = new MemoryBudget(MIB, Duration.ofMillis(1));
    Claim holder = impatient.open(Runnable::run);
    holder.resize(5 * MIB).join();

    assertThatThrownBy(impatient.open(Runnable::run).resize(5 * MIB)::join)
        .hasCauseInstanceOf(CacheException.class);

    holder.close();
    assertThat(impatient.claimedBytes()).isZero();
  }

  private Claim open() {
    return budget.open(Runnable::run);
  }

  private Claim granted(long bytes) {
    Claim claim = open();
    assertThat(claim.resize(bytes)).isCompleted();
    return claim;
  }
}
