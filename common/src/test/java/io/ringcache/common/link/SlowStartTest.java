package io.ringcache.common.link;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SlowStartTest {
  @ParameterizedTest
  @CsvSource({"0, 0", "10, 10", "50, 250", "100, 1000", "5000, 1000"})
  void aLinkTakesMoreOffersAsItAges(int ticks, int takenOfAThousand) {
    Link link = new Link(null, null, null, null, null);
    // A retired link ages without trying to connect.
    link.retire();
    IntStream.range(0, ticks).forEach(tick -> link.tick(1));

    assertThat(IntStream.range(0, 1000).filter(offer -> link.takesOffer()))
        .hasSize(takenOfAThousand);
  }
}
