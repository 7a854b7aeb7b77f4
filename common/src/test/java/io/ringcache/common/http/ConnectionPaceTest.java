package io.ringcache.common.http;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConnectionPaceTest {
  private static final int NEVER = 0;

  @ParameterizedTest
  @CsvSource({
    // first bytes, bytes a second in, out, awaits input, awaits room, cut off after seconds
    "1, 1, 0, true, false, 11",
    "100, 0, 0, true, false, 11",
    "1000000, 0, 0, true, false, 31",
    "100, 1024, 0, true, false, 0",
    "0, 0, 0, true, false, 0",
    "100, 0, 0, false, false, 0",
    "100, 0, 1, false, true, 11",
    "100, 0, 1024, false, true, 0"
  })
  void onlyAClientThatKeepsTheServerWaitingIsCutOff(
      long first, long in, long out, boolean awaitsInput, boolean awaitsRoom, int seconds) {
    ConnectionPace pace = new ConnectionPace();

    assertThat(
            IntStream.rangeClosed(1, 600)
                .filter(
                    at ->
                        pace.isTooSlow(
                            new ConnectionPace.Sample(
                                0, first + in * at, out * at, awaitsInput, awaitsRoom)))
                .findFirst()
                .orElse(NEVER))
        .isEqualTo(seconds);
  }

  @Test
  void aConnectionBetweenRequestsIsNotSlow() {
    ConnectionPace pace = new ConnectionPace();
    pace.isTooSlow(new ConnectionPace.Sample(0, 100, 0, false, false));

    assertThat(IntStream.range(0, 600))
        .noneMatch(at -> pace.isTooSlow(new ConnectionPace.Sample(1, 100, 100, true, false)));
  }
}
