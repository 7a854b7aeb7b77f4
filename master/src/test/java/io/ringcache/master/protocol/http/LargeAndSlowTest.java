package io.ringcache.master.protocol.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.RequestLimits;
import io.ringcache.common.http.Json;
import io.ringcache.master.protocol.http.RawHttp.Reply;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LargeAndSlowTest extends RoutesFixture {
  @Test
  void theLargestValuePassesThoughItExceedsTheBudget() throws IOException {
    byte[] value = new byte[MAX_VALUE_BYTES];
    new Random(1).nextBytes(value);

    assertThat(call("PUT /data/k", value).status()).isEqualTo(200);
    awaitIdle();
    assertThat(call("GET /data/k?raw").body()).isEqualTo(Bytes.wrap(value));
    awaitIdle();
    assertThat(Bytes.wrap(call("GET /data?key=k").json().get("value").binaryValue()))
        .isEqualTo(Bytes.wrap(value));
  }

  @Test
  void aValueOneByteOverTheLimitIs413() throws IOException {
    String value = "v".repeat(MAX_VALUE_BYTES + 1);

    call("PUT /data/k", value).assertError(413, "MAX_VALUE_SIZE");
    post("/data", "{'key':'k','value':'" + value + "'}").assertError(413, "MAX_VALUE_SIZE");
    assertThat(cache.entries).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"/data, 0, 200", "/data, 1, 413", "/data/bulk, 1, 413"})
  void aChunkedBodyMayReachTheLimitButNotPassIt(String path, int excess, int status)
      throws IOException {
    String entry = "{\"key\":\"k\",\"value\":\"v\"}";
    int size = RequestLimits.MAX_REQUEST_BYTES + excess;
    String body = entry + " ".repeat(size - entry.length());
    try (RawHttp wire = connect()) {
      wire.sendHead("POST " + path, "Transfer-Encoding: chunked");
      wire.send((Integer.toHexString(size) + "\r\n" + body + "\r\n0\r\n\r\n").getBytes(UTF_8));

      assertThat(wire.receive(true).status()).isEqualTo(status);
    }
    assertThat(cache.entries).hasSize(1 - excess);
  }

  @Test
  void anAnnouncedExcessIsRefusedBeforeItIsSent() throws IOException {
    try (RawHttp wire = connect()) {
      wire.sendHead("POST /data", "Content-Length: 99999999999", "Expect: 100-continue");

      Reply reply = wire.receive(true);
      reply.assertError(413, "32 MiB");
      assertThat(reply.headers()).containsEntry("Connection", "close");
    }
  }

  @Test
  void aClientThatAsksFirstIsToldToContinue() throws IOException {
    try (RawHttp wire = connect()) {
      wire.sendHead("PUT /data/k", "Content-Length: 1", "Expect: 100-continue");
      assertThat(wire.receive(false).status()).isEqualTo(100);

      wire.send(new byte[1]);
      assertThat(wire.receive(true).status()).isEqualTo(200);
    }
  }

  @Test
  void aValueThatGrowsBetweenMeasuringAndFetchingComesWhole() throws IOException {
    for (String request : List.of("GET /data/k", "POST /data/bulk/get")) {
      Queue<Integer> sizes = new ConcurrentLinkedQueue<>(List.of(100_000, 200_000, 400_000));
      cache.afterRead =
          () ->
              Optional.ofNullable(sizes.poll())
                  .ifPresent(size -> cache.put("k", "v".repeat(size).getBytes(UTF_8)));
      cache.afterRead.run();

      assertThat(call(request, request.startsWith("GET") ? "" : "[\"k\"]").text())
          .contains("v".repeat(400_000));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"PUT /data/half", "POST /data"})
  void stalledUploadsHoldNoThreadAndStoreNothing(String request) throws IOException {
    List<RawHttp> stalled = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      RawHttp wire = connect();
      stalled.add(wire);
      wire.sendHead(request, "Content-Length: " + MAX_VALUE_BYTES);
      wire.send(new byte[1]);
    }
    await().until(() -> budget.claimedBytes() == stalled.size());

    assertThat(call("PUT /data/k", "v").status()).isEqualTo(200);

    for (RawHttp wire : stalled) {
      wire.close();
    }
    awaitIdle();
    assertThat(cache.entries).containsOnlyKeys(Bytes.utf8("k"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"/data/big", "/data?key=big"})
  void aClientThatTakesNoRepliesDelaysNoSmallRequest(String url) throws IOException {
    // Each zero takes six bytes in JSON, which makes the answer too large for the socket's buffers.
    cache.put("big", new byte[MAX_VALUE_BYTES]);
    try (RawHttp deaf = connect()) {
      deaf.sendHead("GET " + url);
      assertThat(deaf.receive(false).status()).isEqualTo(200);

      assertThat(call("PUT /data/k", "v").status()).isEqualTo(200);
      assertThat(call("GET /data/k").value()).isEqualTo("v");
      call("GET /data/big").assertError(503, "too much data in flight");
    }
  }

  @Test
  void aSpentBudgetRefusesWithRetryAfterAndWritesNothing() throws IOException {
    List<Claim> claims = Stream.generate(() -> budget.open(Runnable::run)).limit(65).toList();
    claims.forEach(claim -> claim.resize(BUDGET_BYTES / 64).join());

    for (Reply reply : List.of(call("GET /data/k"), call("PUT /data/k", "v"))) {
      reply.assertError(503, "too much data in flight");
      assertThat(reply.headers()).containsKey("Retry-After");
    }

    claims.forEach(Claim::close);
    assertThat(call("GET /data/k").status()).isEqualTo(404);
  }

  @Test
  void pipelinedRequestsAreAnsweredInOrder() throws IOException {
    try (RawHttp wire = connect()) {
      for (int i = 100; i < 300; i++) {
        byte[] entry = Json.bytes(Map.of("key", "k", "value", "v" + i));
        wire.sendHead("POST /data", "Content-Length: " + entry.length);
        wire.send(entry);
        wire.sendHead(i % 2 == 0 ? "GET /data/k" : "GET /data?key=k");
      }
      for (int i = 100; i < 300; i++) {
        assertThat(wire.receive(true).status()).isEqualTo(200);
        assertThat(wire.receive(true).value()).isEqualTo("v" + i);
      }
    }
  }

  @Test
  void aClientThatLeavesALargeAnswerUnreadGivesWayToThoseWhoWait() throws IOException {
    cache.put("zeros", new byte[MAX_VALUE_BYTES / 2]);
    try (RawHttp deaf = connect();
        Claim waiter = budget.open(Runnable::run)) {
      deaf.sendHead("GET /data/zeros");
      await().until(() -> budget.claimedBytes() > 2L * MAX_VALUE_BYTES);

      await()
          .atMost(Duration.ofSeconds(20))
          .pollInterval(Duration.ofMillis(1))
          .until(() -> waiter.resize(MAX_VALUE_BYTES).handle((ok, no) -> no == null).join());
    }
  }
}
