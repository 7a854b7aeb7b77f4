package io.ringcache.master.data.hotkeys;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.ringcache.common.entry.Bytes;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HeavyHittersTest {
  private static final int READS_PER_ROUND = 50_000;

  private final SplittableRandom random = new SplittableRandom(1);
  private final HeavyHitters hitters = new HeavyHitters();

  @Test
  void theHottestKeysStandOutOfAMillionColdOnesWithTheirRates() {
    run(() -> random.nextInt(10) == 0 ? "first" : random.nextInt(45) == 0 ? "second" : cold());

    List<KeyRate> rates = hitters.rates();
    assertThat(rates)
        .extracting(KeyRate::key)
        .startsWith(Bytes.utf8("first"), Bytes.utf8("second"));
    assertThat(rates.get(0).perSecond()).isCloseTo(20_000, withinPercentage(15));
    assertThat(rates.get(1).perSecond()).isCloseTo(4_000, withinPercentage(25));
    assertThat(hitters.totalPerSecond()).isCloseTo(200_000, withinPercentage(15));
  }

  @Test
  void anEvenLoadHasNoKeyWithAThousandthOfTheReads() {
    run(() -> "key" + random.nextInt(10_000));

    assertThat(hitters.rates().stream().filter(rate -> rate.perSecond() >= 200)).isEmpty();
  }

  @Test
  void aKeyThatIsNoLongerReadIsForgotten() {
    run(() -> "once");
    assertThat(hitters.rates()).hasSize(1);

    IntStream.range(0, 60).forEach(round -> hitters.endRound(250));

    assertThat(hitters.rates()).isEmpty();
  }

  private String cold() {
    return "key" + random.nextInt(1_000_000);
  }

  private void run(Supplier<String> keys) {
    for (int round = 0; round < 12; round++) {
      for (int i = 0; i < READS_PER_ROUND; i++) {
        hitters.read(Bytes.utf8(keys.get()), random.nextInt());
      }
      hitters.endRound(250);
    }
  }
}
