package io.ringcache.master.protocol.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.ringcache.cache.budget.MemoryBudget.Claim;
import io.ringcache.common.entry.Bytes;
import io.ringcache.master.protocol.http.RawHttp.Reply;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.Random;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Large values that are sent from the buffers that they arrived in. */
class SharedAnswersTest extends RoutesFixture {
  @ParameterizedTest
  @ValueSource(ints = {Bytes.LARGE, 100_000, 2 << 20})
  void aRawValueThatDoesNotCompressIsNotCopied(int length) throws IOException {
    Bytes value = putNoise(length);

    assertThat(call("GET /data/k?raw").body()).isEqualTo(value);
    awaitIdle();
    assertThat(call("GET /data/k?raw", "", "Accept-Encoding: gzip").body()).isEqualTo(value);
    awaitIdle();
    // A value of the least size is compressed whole, with no sample.
    assertThat(lent.takeUncopied()).isEqualTo(length > Bytes.LARGE ? 2 : 1);
  }

  @Test
  void aValueIsCopiedToBeCompressedOrPutInJson() throws IOException {
    String value = "v".repeat(100_000);
    cache.put("k", value);

    byte[] coded = call("GET /data/k?raw", "", "Accept-Encoding: gzip").body().array();
    assertThat(Bytes.wrap(new GZIPInputStream(new ByteArrayInputStream(coded)).readAllBytes()))
        .isEqualTo(Bytes.utf8(value));
    assertThat(call("GET /data/k").value()).isEqualTo(value);
  }

  @Test
  void answersWithoutTheValueFreeIt() throws IOException {
    putNoise(20_000);
    Reply head = call("HEAD /data/k?raw");
    String etag = head.headers().get("ETag");

    assertThat(head.headers()).containsEntry("Content-Length", "20000");
    assertThat(call("GET /data/k?raw", "", "If-None-Match: " + etag).status()).isEqualTo(304);
    assertThat(call("GET /data/k?raw", "", "If-Match: \"1\"").status()).isEqualTo(412);
  }

  @Test
  void clientsThatLeaveFreeTheirValues() throws IOException {
    putNoise(2 << 20);
    for (boolean afterTheHead : new boolean[] {false, true}) {
      try (RawHttp wire = connect()) {
        // More than the sockets between them can hold.
        for (int i = 0; i < 8; i++) {
          wire.sendHead("GET /data/k?raw");
        }
        if (afterTheHead) {
          wire.receive(false);
        }
      }
      awaitIdle();
    }
  }

  @Test
  void aValueInOneBufferIsHeldUntilItIsWritten() throws IOException {
    Bytes value = putNoise(100_000);
    cache.share = lent::inOneBuffer;
    try (RawHttp wire = connect()) {
      // More than the sockets between them can hold, so that a write has to wait.
      for (int i = 0; i < 100; i++) {
        wire.sendHead("GET /data/k?raw");
      }
      await().during(Duration.ofMillis(200)).until(() -> lent.unfreed() == 1);
      for (int i = 0; i < 100; i++) {
        assertThat(wire.receive(true).body()).isEqualTo(value);
      }
    }
    awaitIdle();
    assertThat(lent.takeUncopied()).isEqualTo(100);
  }

  @Test
  void aClientThatIsCutOffAmidAWriteGetsNoFreedBytes() throws IOException {
    Bytes value = putNoise(MAX_VALUE_BYTES);
    try (RawHttp deaf = connect();
        Claim waiter = budget.open(Runnable::run)) {
      deaf.sendHead("GET /data/k?raw");
      await().until(() -> lent.unfreed() == 1);
      while (lent.unfreed() == 1) {
        waiter.resize(BUDGET_BYTES).exceptionally(noRoom -> null).join();
      }

      Bytes start = deaf.receive(true).body();
      assertThat(start.length()).isLessThan(value.length());
      assertThat(start).isEqualTo(value.start(start.length()));
    }
  }

  private Bytes putNoise(int length) {
    byte[] value = new byte[length];
    new Random(length).nextBytes(value);
    cache.put("k", value);
    return Bytes.wrap(value);
  }
}
