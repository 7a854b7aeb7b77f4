package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runs the production logic through seeded schedules of faults; see docs/testing.md. */
@ExtendWith(QuietLogs.class)
class SimulationTest {
  private static final long FIRST_SEED = Long.getLong("simulation.seed", 0);
  private static final int SCHEDULES = Integer.getInteger("simulation.schedules", 100);

  @Test
  void noScheduleLiesLosesAnEntryOrFailsToHeal() {
    LongStream.range(FIRST_SEED, FIRST_SEED + SCHEDULES)
        .parallel()
        .forEach(seed -> Schedule.run(seed, Set.of()));
  }

  @Test
  void aSeedReplaysTheSameRun() {
    assertThat(Schedule.run(7, Set.of())).isEqualTo(Schedule.run(7, Set.of()));
  }

  /**
   * The first seed only saves time. After a change of the logic, a later one will be the finder.
   */
  @ParameterizedTest
  @CsvSource({
    "NO_LEASE, stale read, 167",
    "NO_RESYNC, stale read, 0",
    "NO_REVOCATION, stale read, 7",
    "NO_CHANGEOVER, stale read, 337",
    "NO_CONDITIONS, broken condition, 1",
    "NO_FINAL_MISS, stale read, 227",
    "NO_WAIT_FOR_A_WRITE, lost entry, 20",
    "NO_MARK_OF_A_CRASH, stale read, 850",
    "NO_DIGESTS, wrong count, 1",
    "NO_EARLIER_READERS, wrong count, 5",
    "NO_READINESS, failed request, 2291"
  })
  void withASafeguardTakenOutSomeSeedFails(Sabotage sabotage, String violation, long first) {
    assertThat(
            LongStream.range(first, first + 5_000)
                .anyMatch(seed -> finds(violation, seed, sabotage)))
        .isTrue();
  }

  /** The window is under a second, so random schedules seldom hit it. */
  @Test
  void withoutTheWaitForTheOldLeaseAStrandedMasterReadsAStaleValue() {
    assertThat(StrandedStandby.readsAfterWrite(Set.of(Sabotage.NO_WAIT_FOR_OLD_LEASE)))
        .contains("old");
  }

  private static boolean finds(String violation, long seed, Sabotage sabotage) {
    try {
      Schedule.run(seed, Set.of(sabotage));
      return false;
    } catch (AssertionError e) {
      return e.getMessage().startsWith(violation);
    }
  }
}
