package io.ringcache.auxiliary.disk.tier;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

class DiskHealthTest {
  private static final long MILLIS = 1_000_000;

  private long nowNanos;
  private final DiskHealth health =
      new DiskHealth(() -> nowNanos, Duration.ofMillis(50), Duration.ofMinutes(30));

  @Test
  void aDiskIsSlowOnceItsMedianHasStayedAboveTheLimitForTheWindow() {
    run(29, 1, 51, 51);
    assertThat(health.isSlow()).isFalse();
    run(1, 1, 51, 51);
    assertThat(health.isSlow()).isTrue();
    run(3, 1);
    assertThat(health.isSlow()).isFalse();
  }

  @Test
  void aSlowMinorityOrASlowSpellIsNotEnough() {
    run(60, 1, 49, 5000);
    assertThat(health.isSlow()).isFalse();
    run(27, 80);
    run(3, 1);
    run(27, 80);
    assertThat(health.isSlow()).isFalse();
  }

  @Test
  void aLargeTransferIsJudgedByItsTimeForEachMebibyte() {
    for (int minute = 0; minute < 60; minute++) {
      health.sample(1000 * MILLIS, 64 << 20);
      nowNanos += 60_000 * MILLIS;
    }
    assertThat(health.isSlow()).isFalse();
  }

  @Test
  void anIdleWindowClearsTheRecord() {
    run(30, 80);
    run(27);
    assertThat(health.isSlow()).isTrue();
    run(3);
    assertThat(health.isSlow()).isFalse();
  }

  @Test
  void anOperationThatHangsIsAFailureUntilItEnds() {
    long began = health.begin();
    nowNanos += DiskHealth.HANG_MILLIS * MILLIS;
    assertThat(health.failure()).isEmpty();
    nowNanos++;
    assertThat(health.failure()).contains("has not answered");
    health.end(began);
    assertThat(health.failure()).isEmpty();
  }

  @Test
  void onlyARunOfReadErrorsIsAFailure() {
    for (int i = 1; i < 2 * DiskHealth.READ_ERRORS_TO_FAIL; i++) {
      health.readEnded(i == DiskHealth.READ_ERRORS_TO_FAIL);
      assertThat(health.failure()).isEmpty();
    }
    health.readEnded(false);
    assertThat(health.failure()).contains("every read");
  }

  /** Each minute has one operation of each of these lengths. */
  private void run(int minutes, int... millis) {
    for (int minute = 0; minute < minutes; minute++) {
      Arrays.stream(millis).forEach(each -> health.sample(each * MILLIS, 100_000));
      nowNanos += 60_000 * MILLIS;
    }
  }
}
