package io.ringcache.cli.protocols;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Patience;
import io.ringcache.common.settings.Address;
import io.ringcache.master.Master;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Both protocols over sockets, on one cluster. */
class ProtocolsIT {
  private static final int CLIENTS = 16;

  private static TwoMasters cluster;

  private RawConnection redis;
  private RawConnection memcached;

  @BeforeAll
  static void start(@TempDir Path folder) {
    cluster = new TwoMasters(folder);
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @BeforeEach
  void connect() throws IOException {
    redis = RawConnection.to(cluster.redis());
    memcached = RawConnection.to(cluster.standby.memcachedAddress().orElseThrow());
  }

  @AfterEach
  void hangUp() throws IOException {
    redis.close();
    memcached.close();
  }

  @Test
  void aLongerTtlOutlivesTheOneItReplacedAndAnIncrementKeepsIt() throws IOException {
    assertThat(redis.ask("SET lease 1 EX 1")).isEqualTo("+OK");
    assertThat(memcached.ask("set lease 0 600 1", "5")).isEqualTo("STORED");
    assertThat(redis.ask("SET witness 1 EX 1")).isEqualTo("+OK");
    String expiry = redis.ask("PEXPIRETIME lease");
    Patience.eventually().until(() -> redis.ask("EXISTS witness").equals(":0"));

    assertThat(redis.ask("INCR lease")).isEqualTo(":6");
    assertThat(memcached.ask("incr lease 1")).isEqualTo("7");
    assertThat(redis.ask("PEXPIRETIME lease")).isEqualTo(expiry).isNotEqualTo(":-1");
  }

  @Test
  void aTtlThatOverflowsIsAnErrorAndLeavesTheOldValue() throws IOException {
    redis.ask("SET kept old");

    assertThat(redis.ask("SET kept new EX " + Long.MAX_VALUE)).startsWith("-ERR invalid expire");
    assertThat(memcached.ask("set kept 0 " + Long.MAX_VALUE + " 1", "x"))
        .startsWith("CLIENT_ERROR");
    memcached.send("mg kept v t", "mn");
    assertThat(memcached.linesBefore("MN")).containsExactly("VA 3 t-1", "old");
  }

  @Test
  void aGetSeesTheSetInTheSamePacket() throws IOException {
    for (int first = 10_000; first < 20_000; first += 100) {
      // A hundred pairs at a time, over ten keys, so that each has others in flight around it.
      for (int n = first; n < first + 100; n++) {
        memcached.send("set m" + n % 10 + " 0 0 5 noreply", "" + n, "get m" + n % 10);
        redis.send("SET r" + n % 10 + " " + n, "GET r" + n % 10);
      }
      for (int n = first; n < first + 100; n++) {
        assertThat(memcached.linesBefore("END")).endsWith("" + n);
        assertThat(redis.line()).isEqualTo("+OK");
        assertThat(redis.redisReply()).endsWith("" + n);
      }
    }
  }

  @Test
  void oneGetReturnsAHundredKeysOf250Bytes() throws IOException {
    List<String> keys = IntStream.range(0, 100).mapToObj("%0250d"::formatted).toList();
    List<String> expected = new ArrayList<>();
    for (String key : keys) {
      memcached.send("set " + key + " 0 0 250 noreply", key);
      Collections.addAll(expected, "VALUE " + key + " 0 250", key);
    }
    memcached.send("get " + String.join(" ", keys));

    assertThat(memcached.linesBefore("END")).isEqualTo(expected);
  }

  @Test
  void aClientThatTakesNoRepliesIsHeldUpAndOthersAreNot() throws IOException {
    String value = "x".repeat(500_000);
    assertThat(memcached.ask("set big 0 0 " + value.length(), value)).isEqualTo("STORED");
    try (RawConnection deaf = RawConnection.to(cluster.redis())) {
      // A gigabyte of replies, far more than a socket holds, and then a write.
      deaf.send("GET big\r\n".repeat(2000) + "SET after-the-reads 1");
      assertThat(deaf.line()).isEqualTo("$500000");

      for (int i = 0; i < 20; i++) {
        redis.send("GET big");
        assertThat(redis.redisReply()).endsWith(value);
      }
      assertThat(redis.ask("EXISTS after-the-reads")).isEqualTo(":0");
    }
  }

  @Test
  void anyBytesStoredByOneProtocolAreReadByTheOthers() throws IOException {
    String bytes = "a\0\u00ff";
    redis.ask("*3", "$3", "SET", "$2", "by", "$3", bytes);
    memcached.ask("set bz 0 0 3", bytes);

    for (String key : List.of("by", "bz")) {
      redis.send("GET " + key);
      assertThat(redis.redisReply()).endsWith(bytes);
      memcached.send("get " + key);
      assertThat(memcached.linesBefore("END")).endsWith(bytes);
      assertThat(cluster.parts.call(cluster.primary.address(), "GET /data/" + key, "", "").body())
          .contains("\"YQD/\"");
    }
  }

  @Test
  void sixteenClientsOnTwoMastersEachIncrementAThousandTimes() throws Exception {
    redis.ask("SET counter 0");
    List<String> seen =
        onEveryClient(
            (client, isRedis) -> {
              List<String> counts = new ArrayList<>();
              for (int i = 0; i < 1000; i++) {
                counts.add(
                    isRedis ? client.ask("INCR counter") : ":" + client.ask("incr counter 1"));
              }
              return counts;
            });

    assertThat(new HashSet<>(seen))
        .isEqualTo(
            IntStream.rangeClosed(1, 16_000).mapToObj(n -> ":" + n).collect(Collectors.toSet()));
    assertThat(redis.ask("INCRBY counter 0")).isEqualTo(":16000");
  }

  @Test
  void ofManyClientsThatAddOrSwapAKeyExactlyOneWins() throws Exception {
    List<String> tokens = new ArrayList<>();
    for (int i = 0; i < 50; i++) {
      tokens.add(memcached.ask("ms swapped" + i + " 1 c", "0").substring("HD c".length()));
    }
    List<String> won =
        onEveryClient(
            (client, isRedis) -> {
              List<String> keys = new ArrayList<>();
              for (int i = 0; i < tokens.size(); i++) {
                String added =
                    isRedis
                        ? client.ask("SETNX added" + i + " 1")
                        : client.ask("add added" + i + " 0 0 1", "1");
                if (added.equals(":1") || added.equals("STORED")) {
                  keys.add("added" + i);
                }
                if (!isRedis
                    && client
                        .ask("cas swapped" + i + " 0 0 1 " + tokens.get(i), "1")
                        .equals("STORED")) {
                  keys.add("swapped" + i);
                }
              }
              return keys;
            });

    assertThat(won).doesNotHaveDuplicates().hasSize(2 * tokens.size());
  }

  private interface Work {
    List<String> run(RawConnection client, boolean isRedis) throws IOException;
  }

  /** Runs the work on both protocols of both masters at once, and joins the results. */
  private static List<String> onEveryClient(Work work) throws Exception {
    List<Callable<List<String>>> clients = new ArrayList<>();
    for (int i = 0; i < CLIENTS; i++) {
      Master master = i % 2 == 0 ? cluster.primary : cluster.standby;
      boolean isRedis = i < CLIENTS / 2;
      Address address = (isRedis ? master.redisAddress() : master.memcachedAddress()).orElseThrow();
      clients.add(
          () -> {
            try (RawConnection client = RawConnection.to(address)) {
              return work.run(client, isRedis);
            }
          });
    }
    ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);
    try {
      List<String> results = new ArrayList<>();
      for (Future<List<String>> result : threads.invokeAll(clients)) {
        results.addAll(result.get());
      }
      return results;
    } finally {
      threads.shutdownNow();
    }
  }
}
