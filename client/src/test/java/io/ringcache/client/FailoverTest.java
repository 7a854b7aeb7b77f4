package io.ringcache.client;

import static io.ringcache.client.MockMaster.done;
import static io.ringcache.client.MockMaster.error;
import static io.ringcache.client.MockMaster.hangUp;
import static io.ringcache.client.MockMaster.hit;
import static io.ringcache.client.MockMaster.silence;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.ringcache.client.internal.AttemptLimiter;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is sent again after which failure. */
class FailoverTest {
  @AutoClose final MockMaster first = new MockMaster();
  @AutoClose final MockMaster second = new MockMaster();
  @AutoClose RingcacheClient client = RingcacheClient.builder(first.url(), second.url()).build();

  @ParameterizedTest
  @CsvSource({
    "get, retry-after",
    "get, hang-up",
    "get, 502",
    "get, 503",
    "get, 504",
    "get, 500",
    "getAll, hang-up",
    "set, retry-after",
    "set, hang-up",
    "set, 502",
    "setAll, hang-up",
    "delete, hang-up",
    "setIfAbsent, retry-after",
    "deleteIfMatch, retry-after"
  })
  void aCallThatIsSafeToRepeatGoesToTheNextMaster(String call, String trouble) {
    first.answers(trouble(trouble));
    second.answers(hit(call.equals("getAll") ? "{}" : "{\"ok\":true}"));

    make(call);

    assertThat(List.of(first.requests(), second.requests())).containsExactly(1, 1);
  }

  @ParameterizedTest
  @CsvSource({
    "set, 503",
    "set, 504",
    "setAll, 500",
    "delete, 504",
    "setIfAbsent, hang-up",
    "setIfAbsent, 502",
    "setIfAbsent, 503",
    "setIfMatch, hang-up",
    "deleteIfMatch, hang-up"
  })
  void aWriteThatMayStillApplyOrMayFindItsOwnWorkIsSentOnce(String call, String trouble) {
    first.answers(hit("opens the connection that OkHttp would resend on"), trouble(trouble));
    client.get("k");

    assertThat(failureOf(call).isOutcomeUnknown()).isTrue();

    assertThat(List.of(first.requests(), second.requests())).containsExactly(2, 0);
  }

  @Test
  void aTimeOutRepeatsAReadButNotAWriteAndTheNextCallAvoidsThatMaster() {
    client.close();
    client =
        RingcacheClient.builder(first.url(), second.url()).timeout(Duration.ofSeconds(2)).build();
    first.answers(silence(), hit("from the first"));
    second.answers(silence());

    assertThat(failureOf("set").isOutcomeUnknown()).isTrue();
    assertThat(second.requests()).isZero();

    assertThat(client.get("k")).contains("from the first");
    assertThat(second.requests()).isOne();
  }

  @Test
  void callsThatWaitBehindAFrozenMasterFollowTheFailover() throws InterruptedException {
    Duration patience = Duration.ofMinutes(5);
    client.close();
    client =
        RingcacheClient.builder(first.url(), second.url())
            .connectTimeout(patience)
            .timeout(patience)
            .build();
    int frozen = AttemptLimiter.PER_MASTER - 1;
    int waiting = 100;
    IntStream.range(0, frozen).forEach(n -> first.answers(silence()));
    IntStream.rangeClosed(0, waiting).forEach(n -> second.answers(done()));
    List<CompletableFuture<?>> sets = new ArrayList<>();
    for (int n = 0; n < AttemptLimiter.PER_MASTER + waiting; n++) {
      sets.add(client.async().set("k" + n, "v"));
    }
    for (int n = 0; n < AttemptLimiter.PER_MASTER; n++) {
      first.nextRequest();
    }

    first.answers(trouble("retry-after"));

    assertThat(sets.subList(AttemptLimiter.PER_MASTER, sets.size()))
        .allSatisfy(set -> assertThat(set).succeedsWithin(Duration.ofMinutes(1)));
    assertThat(first.requests()).isEqualTo(AttemptLimiter.PER_MASTER);
    client.close();
  }

  @Test
  void evenAConditionalWriteGoesOnWhenNoConnectionWasMade() throws IOException {
    // Bound but not listening, the port refuses connections and nobody else can take it.
    try (Socket deaf = new Socket()) {
      deaf.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      client.close();
      client = RingcacheClient.builder("127.0.0.1:" + deaf.getLocalPort(), second.url()).build();
      second.answers(done());

      assertThat(client.setIfAbsent("k", Value.of("v"))).isTrue();
    }
  }

  @ParameterizedTest
  @CsvSource({"get, false", "set, true", "setIfAbsent, false"})
  void afterTwoRoundsTheLastMessageIsThrown(String call, boolean outcomeUnknown) {
    first.answers(trouble("retry-after"), trouble("retry-after"));
    second.answers(trouble("retry-after"), error(503, "no quorum").addHeader("Retry-After", "1"));

    RingcacheException failure = failureOf(call);

    assertThat(failure).hasMessage("no quorum");
    assertThat(failure.status()).isEqualTo(503);
    assertThat(failure.isOutcomeUnknown()).isEqualTo(outcomeUnknown);
    assertThat(List.of(first.requests(), second.requests())).containsExactly(2, 2);
  }

  @ParameterizedTest
  @ValueSource(ints = {307, 400, 401, 408, 413})
  void aRejectionIsNeitherRepeatedNorFollowed(int status) {
    first.answers(error(status, "the reason").addHeader("Location", second.url()));

    RingcacheException failure = failureOf("set");

    assertThat(failure).hasMessage("the reason");
    assertThat(failure.status()).isEqualTo(status);
    assertThat(failure.isOutcomeUnknown()).isFalse();
    assertThat(List.of(first.requests(), second.requests())).containsExactly(1, 0);
  }

  private static MockResponse.Builder trouble(String name) {
    return switch (name) {
      case "retry-after" -> error(503, "busy").addHeader("Retry-After", "soon");
      case "hang-up" -> hangUp();
      default -> error(Integer.parseInt(name), "trouble");
    };
  }

  private RingcacheException failureOf(String call) {
    return catchThrowableOfType(RingcacheException.class, () -> make(call));
  }

  private void make(String call) {
    switch (call) {
      case "get" -> client.get("k");
      case "getAll" -> client.getAll(List.of("k"));
      case "set" -> client.set("k", "v");
      case "setAll" -> client.setAll(Map.of("k", Value.of("v")));
      case "delete" -> client.delete("k");
      case "setIfAbsent" -> client.setIfAbsent("k", Value.of("v"));
      case "setIfMatch" -> client.setIfMatch("k", "\"7\"", Value.of("v"));
      case "deleteIfMatch" -> client.deleteIfMatch("k", "\"7\"");
      default -> throw new IllegalArgumentException(call);
    }
  }
}
