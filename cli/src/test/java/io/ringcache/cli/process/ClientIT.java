package io.ringcache.cli.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import io.ringcache.client.Entry;
import io.ringcache.client.RingcacheClient;
import io.ringcache.client.RingcacheException;
import io.ringcache.client.Value;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The Java client against a real cluster. */
class ClientIT {
  private static final byte[] NOT_TEXT = {0x61, 0x00, (byte) 0xff};

  @RegisterExtension static final LocalCluster cluster = new LocalCluster();

  @AutoClose final RingcacheClient client = clientOf(cluster.first(), cluster.second());

  @BeforeAll
  static void start() {
    cluster.set("MAX_VALUE_SIZE", "1m").withNodes(3).start();
  }

  @Test
  void textIsStoredReadAndDeleted() {
    client.set("empty", "");
    client.set("name", Value.of("zoë").expiringIn(Duration.ofMinutes(10)));

    assertThat(client.get("empty")).contains("");
    assertThat(client.getEntry("empty").orElseThrow().ttl()).isEmpty();
    assertThat(client.async().get("name").join()).contains("zoë");
    assertThat(client.getEntry("name").orElseThrow().ttl().orElseThrow())
        .isBetween(Duration.ofMinutes(5), Duration.ofMinutes(10));
    assertThat(client.delete("name")).isTrue();
    assertThat(client.delete("name")).isFalse();
    assertThat(client.get("name")).isEmpty();
  }

  @Test
  void bytesComeBackAsTheyWereAndAreNotPassedOffAsText() {
    client.set("bytes", Value.of(NOT_TEXT));

    assertThat(client.getBytes("bytes").orElseThrow()).isEqualTo(NOT_TEXT);
    assertThat(client.getAllBytes(List.of("bytes")).get("bytes")).isEqualTo(NOT_TEXT);
    assertThatThrownBy(() -> client.get("bytes")).hasMessageContaining("not UTF-8");
    assertThatThrownBy(() -> client.getAll(List.of("bytes"))).hasMessageContaining("of bytes");
  }

  @Test
  void awkwardKeysAreTheSameKeysInSingleAndBulkCalls() {
    List<String> keys =
        List.of(
            ".",
            "..",
            "a/../b",
            "b",
            "/",
            "a+b",
            "a b",
            " ",
            "100%",
            "a%2Fb",
            "a&ttl=1",
            "#",
            "a;b",
            "a\0b",
            "a\tb\r\n",
            "C:\\x",
            "\"",
            "😀",
            "bulk",
            "é".repeat(512));
    keys.forEach(key -> client.set(key, "value of " + key));

    assertThat(keys).allSatisfy(key -> assertThat(client.get(key)).contains("value of " + key));
    assertThat(client.getAll(keys))
        .isEqualTo(keys.stream().collect(Collectors.toMap(key -> key, key -> "value of " + key)));
  }

  @Test
  void bulkCallsLeaveTheMissesOut() {
    client.setAll(Map.of("x", Value.of("1"), "y", Value.of("2").expiringIn(Duration.ofHours(1))));
    client.setAll(Map.of());

    assertThat(client.getAll(List.of("x", "y", "z", "x"))).isEqualTo(Map.of("x", "1", "y", "2"));
    assertThat(client.getAll(List.of())).isEmpty();
    assertThat(client.present(List.of("x", "z"))).containsExactly("x");
    assertThat(client.getEntry("y").orElseThrow().ttl()).isPresent();
  }

  @Test
  void conditionalWritesApplyOnlyToWhatWasSeen() {
    assertThat(client.setIfAbsent("lock", Value.of("mine"))).isTrue();
    assertThat(client.setIfAbsent("lock", Value.of("theirs"))).isFalse();
    String old = client.getEntry("lock").orElseThrow().etag();
    assertThat(client.setIfMatch("lock", old, Value.of("renewed"))).isTrue();

    assertThat(client.setIfMatch("lock", old, Value.of("late"))).isFalse();
    assertThat(client.deleteIfMatch("lock", old)).isFalse();
    Entry current = client.getEntry("lock").orElseThrow();
    assertThat(current.text()).isEqualTo("renewed");
    assertThat(client.deleteIfMatch("lock", current.etag())).isTrue();
    assertThat(client.deleteIfMatch("lock", current.etag())).isFalse();
  }

  @Test
  void threadsOnBothMastersCountByCompareAndSetWithoutLosingAStep() {
    client.set("counter", "0");
    try (RingcacheClient other = clientOf(cluster.second())) {
      Executor ownThread = task -> new Thread(task).start();
      Stream.of(client, client, other, other)
          .map(shared -> CompletableFuture.runAsync(() -> countUp(shared, 25), ownThread))
          .toList()
          .forEach(CompletableFuture::join);
    }

    assertThat(client.get("counter")).contains("100");
  }

  @Test
  void aRefusalCarriesTheMastersMessageAndAWrongUrlIsNoMiss() {
    assertThatThrownBy(() -> client.set("large", Value.of(new byte[3 << 20])))
        .isInstanceOfSatisfying(
            RingcacheException.class, failure -> assertThat(failure.status()).isEqualTo(413));
    assertThatThrownBy(() -> client.get("k".repeat(1025))).hasMessageContaining("1024");
    try (RingcacheClient astray =
        RingcacheClient.builder(cluster.first().http().url() + "/v2").build()) {
      assertThatThrownBy(() -> astray.get("k")).hasMessageContaining("no such route");
    }
  }

  @Test
  void callsGoOnThroughTheOtherMasterWhenTheirsStops() {
    client.set("survivor", "before");

    cluster.first().stop();
    try {
      client.set("survivor", "after");
      assertThat(client.get("survivor")).contains("after");
      assertThat(client.setIfAbsent("newcomer", Value.of("v"))).isTrue();
    } finally {
      cluster.start();
    }
  }

  private static void countUp(RingcacheClient client, int steps) {
    int done = 0;
    while (done < steps) {
      Entry seen = client.getEntry("counter").orElseThrow();
      Value next = Value.of(String.valueOf(Integer.parseInt(seen.text()) + 1));
      done += client.setIfMatch("counter", seen.etag(), next) ? 1 : 0;
    }
  }

  private static RingcacheClient clientOf(Server... masters) {
    return RingcacheClient.builder(Stream.of(masters).map(it -> it.http().url()).toList()).build();
  }
}
