package io.ringcache.client;

import static io.ringcache.client.MockMaster.done;
import static io.ringcache.client.MockMaster.error;
import static io.ringcache.client.MockMaster.hit;
import static io.ringcache.client.MockMaster.silence;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.client.internal.HttpTransport;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import mockwebserver3.MockResponse;
import mockwebserver3.RecordedRequest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class RingcacheClientTest {
  @AutoClose final MockMaster master = new MockMaster();
  @AutoClose final RingcacheClient client = RingcacheClient.builder(master.url()).build();

  @Test
  void aWriteCarriesItsKeyInTheQueryItsTtlRoundedUpAndTheToken() throws InterruptedException {
    master.answers(done());
    try (RingcacheClient behindAProxy =
        RingcacheClient.builder(master.url() + "/cache/").token("secret\n").build()) {
      behindAProxy.set("../a+b c&", Value.of("é").expiringIn(Duration.ofMillis(1)));
    }

    RecordedRequest request = master.nextRequest();
    assertThat(request.getMethod()).isEqualTo("PUT");
    assertThat(request.getTarget()).isEqualTo("/cache/data?key=..%2Fa%2Bb%20c%26&ttl=1");
    assertThat(request.getHeaders().get("Authorization")).isEqualTo("Bearer secret");
    assertThat(request.getBody().utf8()).isEqualTo("é");
  }

  @Test
  void onlyAMastersWordThatTheKeyIsAbsentIsAMiss() {
    master.answers(
        error(404, "key not found"),
        error(404, "no such route"),
        new MockResponse.Builder().code(404).body("<html>\r\nNot Found</html>"));

    assertThat(client.get("k")).isEmpty();
    assertThatThrownBy(() -> client.get("k")).hasMessage("no such route");
    assertThatThrownBy(() -> client.delete("k")).hasMessage("HTTP 404 <html> Not Found</html>");
  }

  @Test
  void anotherServersWelcomePageIsNeitherAValueNorAnAcknowledgement() {
    MockResponse.Builder page = new MockResponse.Builder().body("<html>Welcome</html>");
    master.answers(page, page, page);

    assertThatThrownBy(() -> client.set("k", "v")).hasMessageContaining("is not a master's");
    assertThatThrownBy(() -> client.get("k")).hasMessageContaining("it has no ETag");
  }

  @Test
  void whatCannotBeSentFaithfullyIsRefusedBeforeAnyRequest() {
    assertThatIllegalArgumentException().isThrownBy(() -> client.get("\ud83d"));
    assertThatIllegalArgumentException().isThrownBy(() -> client.set("k", "\ud83d"));
    assertThatIllegalArgumentException().isThrownBy(() -> client.getAll(List.of("\ud83d")));
    assertThatIllegalArgumentException().isThrownBy(() -> client.deleteIfMatch("k", "1\r\nX: y"));
    assertThatIllegalArgumentException().isThrownBy(() -> Value.of("v").expiringIn(Duration.ZERO));
    assertThat(master.requests()).isZero();
  }

  @Test
  void badSettingsAreRefusedAndATokenIsNotShown() {
    ClientBuilder builder = RingcacheClient.builder(master.url());

    assertThatIllegalArgumentException().isThrownBy(RingcacheClient::builder);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> RingcacheClient.builder("redis://host"))
        .withMessageContaining("redis://host");
    assertThatIllegalArgumentException().isThrownBy(() -> builder.timeout(Duration.ZERO));
    assertThatIllegalArgumentException().isThrownBy(() -> builder.rounds(0));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.token("sec\nret"))
        .withMessageNotContaining("sec");
  }

  @Test
  void aFailureHasTheCallersStack() {
    master.answers(error(400, "bad"));

    assertThatThrownBy(() -> client.get("k"))
        .isInstanceOf(RingcacheException.class)
        .hasStackTraceContaining("aFailureHasTheCallersStack");
  }

  @Test
  void moreCallbacksThanConnectionsMayWaitForCallsOfTheirOwn() {
    int calls = 100;
    IntStream.range(0, 2 * calls).forEach(unused -> master.answers(hit("v")));

    List<CompletableFuture<Optional<String>>> nested =
        IntStream.range(0, calls)
            .mapToObj(unused -> client.async().get("a").thenApply(found -> client.get("b")))
            .toList();

    assertThat(nested).allSatisfy(it -> assertThat(it.join()).contains("v"));
  }

  @Test
  void anInterruptEndsTheWaitAndStaysSet() {
    master.answers(silence());
    Thread.currentThread().interrupt();

    assertThatThrownBy(() -> client.set("k", "v"))
        .isInstanceOfSatisfying(
            RingcacheException.class, it -> assertThat(it.isOutcomeUnknown()).isTrue());
    assertThat(Thread.interrupted()).isTrue();
  }

  @Test
  void waitingCallsAreBoundedAndClosingFailsThem() {
    IntStream.range(0, 200).forEach(unused -> master.answers(silence()));
    RingcacheClient patient =
        RingcacheClient.builder(master.url()).timeout(Duration.ofMinutes(5)).build();
    List<CompletableFuture<Optional<String>>> waiting =
        IntStream.range(0, HttpTransport.MAX_OPEN_CALLS)
            .mapToObj(n -> patient.async().get("k"))
            .toList();

    assertThatThrownBy(() -> patient.get("k")).hasMessageContaining("calls are waiting already");
    patient.close();

    assertThat(waiting).allMatch(CompletableFuture::isCompletedExceptionally);
    assertThatThrownBy(waiting.get(0)::join).hasRootCauseMessage("the client was closed");
    assertThatThrownBy(() -> patient.get("k")).isInstanceOf(IllegalStateException.class);
  }
}
