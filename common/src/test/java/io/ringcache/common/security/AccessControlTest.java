package io.ringcache.common.security;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccessControlTest {
  private static final Token API = new Token("api-secret");
  private static final Token ADMIN = new Token("admin-secret");

  @ParameterizedTest
  @CsvSource({
    // API_TOKEN set, ADMIN_TOKEN set, shown, opens data, opens admin
    "false, false, '', true, true",
    "true, false, '', false, false",
    "true, false, api-secret, true, true",
    "false, true, '', true, false",
    "false, true, admin-secret, true, true",
    "true, true, api-secret, true, false",
    "true, true, admin-secret, true, true",
    "true, true, API-SECRET, false, false",
    "true, true, api-secre, false, false",
    "true, true, cluster-secret, false, false"
  })
  void eachTokenOpensItsOwnRoutes(
      boolean hasApi, boolean hasAdmin, String shown, boolean data, boolean admin) {
    AccessControl access =
        AccessControl.start(
            new SecuritySettings(
                new Token("cluster-secret"), hasAdmin ? ADMIN : null, hasApi ? API : null, null));

    assertThat(access.admitsToData(shown.getBytes(UTF_8))).isEqualTo(data);
    assertThat(access.admitsToAdmin(shown.getBytes(UTF_8))).isEqualTo(admin);
  }

  @Test
  void aPeerThatKeepsTryingIsLoggedOnceAMinute() {
    SteppedClock clock = new SteppedClock();
    List<String> lines = new ArrayList<>();
    RejectionLog rejections = new RejectionLog(clock, lines::add);

    for (; clock.millis <= 60_000; clock.millis += 1_000) {
      rejections.wrongToken("aux1");
      rejections.failedTls("aux2", new SSLException("Broken pipe"));
    }

    assertThat(lines).hasSize(2).allMatch(line -> line.matches("aux1 .*CLUSTER_TOKEN.*"));
  }

  @Test
  void manyPeersCannotFillTheLog() {
    List<String> lines = new ArrayList<>();
    RejectionLog rejections = new RejectionLog(new SteppedClock(), lines::add);

    IntStream.range(0, 1000).forEach(number -> rejections.wrongToken("host" + number));

    assertThat(lines).hasSize(64);
  }
}
