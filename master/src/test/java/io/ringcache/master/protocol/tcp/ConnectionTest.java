package io.ringcache.master.protocol.tcp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.budget.MemoryBudget;
import io.ringcache.cache.budget.StallWatch;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.ReservedKeys;
import io.ringcache.master.protocol.memcached.MemcachedProtocol;
import io.ringcache.master.protocol.redis.RedisProtocol;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ConnectionTest {
  private static final String LARGE = "x".repeat(Bench.MAX_VALUE_BYTES);

  private final Bench redis = new Bench(RedisProtocol::new, false);
  private final Bench memcached = new Bench(MemcachedProtocol::new, false);
  private final Bench.Client client = redis.connect();

  @Test
  void commandsOnOtherKeysAndReadsOfOneKeyRunSideBySide() {
    client.send("SET a 1\r\nGET a\r\nGET a\r\nSET a 2\r\nSET b 1\r\nGET c\r\n");
    assertThat(redis.cache.pendingCount()).as("SET a, SET b, GET c").isEqualTo(3);

    redis.cache.runAll();
    client.channel.runPendingTasks();
    assertThat(redis.cache.pendingCount()).as("both GET a").isEqualTo(2);
    assertThat(client.receive()).isEqualTo("+OK\r\n$1\r\n1\r\n$1\r\n1\r\n+OK\r\n+OK\r\n$-1\r\n");
  }

  @Test
  void plainSetsOfOneKeyInARowShareAWriteUnlessSomethingCouldTell() {
    assertThat(
            client
                .ask(
                    "SET a 1\r\nSET a 2\r\nGET a\r\nSET a 3\r\nSET a 4\r\nSET a 5 EX 0\r\nGET a\r\n")
                .lines())
        .containsExactly(
            "+OK",
            "+OK",
            "$1",
            "2",
            "+OK",
            "+OK",
            "-ERR invalid expire time in 'set' command",
            "$1",
            "4");
    assertThat(redis.cache.writes).isEqualTo(2);

    client.send("SET a 6\r\n");
    assertThat(client.ask("SET a 7\r\nGET a\r\n")).as("after one has started").endsWith("7\r\n");
    redis.cache.failure = new CacheException(CacheException.Kind.UNAVAILABLE, "down");
    assertThat(client.ask("SET a 8\r\nSET a 9\r\n")).isEqualTo("-TRYAGAIN down\r\n".repeat(2));
  }

  @Test
  void writesOfDistinctKeysRunSideBySideAndARepeatedKeyWaitsHoweverManyCameBetween() {
    for (int keys : new int[] {1, 2, 63, 64, 65, 100}) {
      for (int repeated : new int[] {0, keys - 1}) {
        for (int i = 0; i < keys; i++) {
          client.send("SET k" + i + " old\r\n");
        }
        client.send("SET k" + repeated + " new\r\n");
        assertThat(redis.cache.pendingCount()).isEqualTo(keys);
        assertThat(client.ask("GET k" + repeated + "\r\n")).endsWith("new\r\n");
      }
    }
  }

  @Test
  void aWriteWaitsForAnEarlierOneOfSeveralKeysAndForOneThatOutlastsItsNeighbour() {
    client.send("MSET a 1 b 1\r\nSET b 2\r\n");
    assertThat(client.ask("GET b\r\n")).endsWith("2\r\n");

    client.send("SET a 3\r\nSET b 3\r\n");
    redis.cache.runOldest();
    client.send("SET c 3\r\nSET b 4\r\n");
    assertThat(redis.cache.pendingCount()).as("SET b 3, SET c").isEqualTo(2);
    assertThat(client.ask("GET b\r\n")).endsWith("4\r\n");
  }

  @Test
  void aDeepPipelineHasABoundedPartInFlightAndIsNotReadFurther() {
    client.send("GET a\r\n".repeat(20_000));

    assertThat(redis.cache.pendingCount()).isEqualTo(Pipeline.MAX_COMMANDS);
    assertThat(client.channel.config().isAutoRead()).isFalse();
    assertThat(client.receive()).isEqualTo("$-1\r\n".repeat(20_000));
    assertThat(client.channel.config().isAutoRead()).isTrue();
  }

  @Test
  void aClientThatTakesNoRepliesHoldsOneLargeValueAndSlowsNobodyElse() {
    redis.cache.put("big", LARGE);
    String reply = "$" + LARGE.length() + "\r\n" + LARGE + "\r\n";
    client.setStalled(true);
    client.ask("GET big\r\n".repeat(20));

    assertThat(redis.budget.claimedBytes()).isBetween(1L << 20, 4L << 20);
    assertThat(redis.connect().ask("GET big\r\n")).isEqualTo(reply);
    client.setStalled(false);
    assertThat(client.receive()).isEqualTo(reply.repeat(20));
    assertThat(redis.budget.claimedBytes()).isZero();
  }

  @Test
  void aClientThatNeverTakesItsRepliesIsClosedAndItsMemoryFreed() {
    redis.cache.put("big", LARGE);
    client.setStalled(true);
    client.ask("GET big\r\n".repeat(20));
    client.waitSeconds(ConnectionWatchdog.STALL_SECONDS);
    client.receive();

    assertThat(client.channel.isOpen()).isFalse();
    assertThat(redis.budget.claimedBytes()).isZero();
  }

  @Test
  void aFullBudgetHoldsACommandBackUntilThereIsRoom() {
    List<MemoryBudget.Claim> others = new ArrayList<>();
    do {
      others.add(redis.budget.open(Runnable::run));
    } while (others.get(others.size() - 1).growAtOnce(256 << 10));

    assertThat(client.ask("PING\r\n")).isEmpty();
    assertThat(client.channel.config().isAutoRead()).isFalse();
    others.forEach(MemoryBudget.Claim::close);
    assertThat(client.receive()).isEqualTo("+PONG\r\n");
  }

  @Test
  void largeValuesAreReadInBulkAndUpdated() {
    String half = LARGE.substring(LARGE.length() / 2);
    memcached.cache.put("a", half);
    memcached.cache.put("b", half);
    String value = " 0 " + half.length() + "\r\n" + half + "\r\n";
    String both = "VALUE a" + value + "VALUE b" + value + "END\r\n";

    assertThat(
            memcached.connect().ask("get a b\r\ngat 9 a b\r\nappend a 0 0 1\r\n!\r\nmg a s t\r\n"))
        .isEqualTo(both + both + "STORED\r\nHD s" + (half.length() + 1) + " t9\r\n");
    assertThat(memcached.budget.claimedBytes()).isZero();
  }

  @Test
  void aKeyThatFailsOrIsRefusedCostsTheRestOfItsPipelineNothing() {
    redis.cache.put("a", "1");
    redis.cache.beforeRead = key -> failIfLost(key);
    redis.cache.beforeWrite = change -> failIfLost(change.key());
    byte[] reserved = ReservedKeys.key(new byte[] {'k'}).array();
    String key = "$" + reserved.length + "\r\n" + new String(reserved, ISO_8859_1) + "\r\n";
    String refusal = "-ERR the key starts with the 16 bytes that are reserved for cached answers";

    assertThat(client.ask("GET a\r\nGET lost\r\nGET b\r\nSET lost 1\r\nSET c 1\r\n").lines())
        .containsExactly("$1", "1", "-TRYAGAIN lost", "$-1", "-TRYAGAIN lost", "+OK");
    assertThat(client.ask("*2\r\n$3\r\nGET\r\n" + key + "GET a\r\nSET d 1\r\n").lines())
        .containsExactly(refusal, "$1", "1", "+OK");
    assertThat(client.ask("SET e 1\r\n*3\r\n$3\r\nSET\r\n" + key + "$1\r\nv\r\n").lines())
        .containsExactly("+OK", refusal);
    assertThat(redis.cache.writes).isEqualTo(4);
  }

  @Test
  void aWriteWaitsForTheReadsOfItsKeyThatStartedWithoutTurns() {
    redis.cache.put("a", "old");
    client.send("GET a\r\nMGET b a\r\n");

    assertThat(client.ask("SET a new\r\nGET a\r\n").lines())
        .containsExactly("$3", "old", "*2", "$-1", "$3", "old", "+OK", "$3", "new");
  }

  @Test
  void oneLargeValueOfAMultiGetIsTheOnlyOneThatIsAskedForAgain() {
    List.of("a", "b").forEach(key -> redis.cache.put(key, "small"));
    redis.cache.put("big", LARGE);
    List<String> asked = new ArrayList<>();
    redis.cache.beforeRead = key -> asked.add(key.toString());

    assertThat(client.ask("MGET a big b\r\n").lines())
        .containsExactly("*3", "$5", "small", "$1048576", LARGE, "$5", "small");
    assertThat(asked).containsExactlyInAnyOrder("a", "big", "b", "big");
  }

  @Test
  void aReplyLargerThanTheBudgetIsSentInPartsAsTheClientTakesThem() {
    memcached.cache.put("k", LARGE);
    Bench.Client slow = memcached.connect();
    slow.setStalled(true);

    slow.ask("get" + " k absent".repeat(70) + "\r\ndelete k\r\n");
    assertThat(memcached.budget.claimedBytes()).isBetween(1L << 20, 5L << 20);

    slow.setStalled(false);
    assertThat(slow.receive().replace(LARGE, "v"))
        .isEqualTo("VALUE k 0 1048576\r\nv\r\n".repeat(70) + "END\r\nDELETED\r\n");
    assertThat(memcached.budget.claimedBytes()).isZero();
  }

  @Test
  void aReplyThatCannotBeFinishedEndsTheConnectionAndPassesForNoMiss() {
    redis.cache.put("k", LARGE);
    client.setStalled(true);
    client.ask("MGET k k k k\r\nPING\r\n");

    redis.cache.failure = new CacheException(CacheException.Kind.UNAVAILABLE, "down");
    client.setStalled(false);

    assertThat(client.receive().replace(LARGE, "v")).isEqualTo("*4\r\n$1048576\r\nv\r\n");
    assertThat(client.channel.isOpen()).isFalse();
    assertThat(redis.budget.claimedBytes()).isZero();
  }

  @Test
  void aReplyThatHasBegunKeepsItsRoomWhenOthersFillTheBudget() {
    redis.cache.put("small", "x".repeat(20_000));
    redis.cache.put("k", LARGE);
    client.setStalled(true);
    client.ask("MGET small k\r\n");

    // They leave room for the connection's own small claim.
    redis.budget.open(Runnable::run).growAtOnce((12 << 20) - redis.budget.claimedBytes());
    redis.budget.open(Runnable::run).growAtOnce(64 << 20);
    client.setStalled(false);

    assertThat(client.receive()).endsWith(LARGE + "\r\n");
  }

  private static void failIfLost(Bytes key) {
    if (key.equals(Bytes.utf8("lost"))) {
      throw new CacheException(CacheException.Kind.UNAVAILABLE, "lost");
    }
  }

  @Test
  void aHugeDeclaredLengthTakesNoMemory() {
    client.ask("*500000000\r\n$3\r\nSET\r\n$500000000\r\n");
    client.ask(LARGE);
    redis.connect().ask("*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$1000000\r\n");
    memcached.connect().ask("set k 0 0 2000000000\r\n" + LARGE);

    assertThat(redis.budget.claimedBytes()).isBetween(1L, 16L << 10);
    assertThat(memcached.budget.claimedBytes()).isBetween(1L, 16L << 10);
  }

  @Test
  void aValueOverTheLimitIsRefusedAndTheOldOneKept() {
    redis.cache.put("k", LARGE);
    String set =
        "*3\r\n$3\r\nSET\r\n$1\r\nk\r\n$" + (LARGE.length() + 1) + "\r\n!" + LARGE + "\r\n";
    String error =
        "-ERR a value of 1048577 bytes is over the limit of 1048576 (MAX_VALUE_SIZE)\r\n";

    assertThat(client.ask(set + "APPEND k !\r\nSTRLEN k\r\n"))
        .isEqualTo(error + error + ":1048576\r\n");
  }

  @Test
  void aRefusedSetWithNoreplyLeavesAMissAndNotTheOldValue() {
    memcached.cache.put("k", "old");
    Bench.Client quiet = memcached.connect();
    String set = "set k 0 0 " + (LARGE.length() + 1) + "%s\r\n!" + LARGE + "\r\nget k\r\n";

    assertThat(quiet.ask(set.formatted("")))
        .startsWith("SERVER_ERROR object too large for cache")
        .endsWith("old\r\nEND\r\n");
    assertThat(quiet.ask(set.formatted(" noreply"))).isEqualTo("END\r\n");
  }

  @Test
  void tooManyKeysOrTooLongAKeyIsAnErrorAndTheConnectionLives() {
    String keys = "*30001\r\n$4\r\nMGET\r\n" + "$1\r\nk\r\n".repeat(30_000);

    assertThat(
            client
                .ask(keys + "GET " + "k".repeat(1025) + "\r\nGET " + "k".repeat(1024) + "\r\n")
                .lines())
        .containsExactly(
            "-ERR a command may name at most 10000 keys",
            "-ERR a key must be 1 to 1024 bytes long, not 1025",
            "$-1");
    assertThat(
            memcached
                .connect()
                .ask("get" + " k".repeat(10_001) + "\r\nget" + " k".repeat(10_000) + "\r\n"))
        .isEqualTo("CLIENT_ERROR a command may name at most 10000 keys\r\nEND\r\n");
  }

  @Test
  void anUnavailableClusterIsAnErrorAndNeverAMiss() {
    redis.cache.failure = new CacheException(CacheException.Kind.UNAVAILABLE, "no\r\nquorum");
    memcached.cache.failure = redis.cache.failure;

    assertThat(client.ask("GET k\r\nMGET k\r\nEXISTS k\r\nTTL k\r\nINCR k\r\nKEYS *\r\n"))
        .isEqualTo("-TRYAGAIN no\\u000d\\u000aquorum\r\n".repeat(6));
    assertThat(memcached.connect().ask("get k\r\nmg k v q\r\ngat 1 k\r\ndelete k noreply\r\n"))
        .isEqualTo("SERVER_ERROR no\\u000d\\u000aquorum\r\n".repeat(3));
  }

  @Test
  void aHalfSentRequestIsClosedAndAnIdleClientIsNot() {
    Bench.Client idle = redis.connect();
    idle.ask("PING\r\n");
    idle.waitSeconds(10 * ConnectionWatchdog.STALL_SECONDS);
    client.ask("GET ");
    client.waitSeconds(ConnectionWatchdog.STALL_SECONDS - 1);
    client.ask("k");
    assertThat(client.channel.isOpen()).isTrue();
    client.waitSeconds(1);

    assertThat(client.channel.isOpen()).isFalse();
    assertThat(idle.channel.isOpen()).isTrue();
  }

  @Test
  void aClientThatDoesNotAuthenticateIsClosed() {
    Bench guarded = new Bench(RedisProtocol::new, true);
    Bench.Client stranger = guarded.connect();
    Bench.Client known = guarded.connect();
    known.ask("AUTH " + Bench.TOKEN + "\r\n");
    stranger.waitSeconds(ConnectionWatchdog.AUTHENTICATE_SECONDS);
    known.waitSeconds(ConnectionWatchdog.AUTHENTICATE_SECONDS);

    assertThat(stranger.channel.isOpen()).isFalse();
    assertThat(known.channel.isOpen()).isTrue();
  }

  @Test
  void aFullDoorClosesTheLongestIdleAndServesTheNewcomer() {
    Bench.Client idle = redis.connect();
    client.ask("PING\r\n");

    assertThat(redis.connect().ask("PING\r\n")).isEqualTo("+PONG\r\n");
    assertThat(idle.channel.isOpen()).isFalse();
    assertThat(client.channel.isOpen()).isTrue();
  }

  @Test
  void aFullDoorClosesAStrangerBeforeAnIdleClientThatHasAuthenticated() {
    Bench guarded = new Bench(RedisProtocol::new, true);
    Bench.Client known = guarded.connect();
    known.ask("AUTH " + Bench.TOKEN + "\r\n");
    Bench.Client stranger = guarded.connect();
    stranger.ask("PING\r\n");

    assertThat(guarded.connect().ask("AUTH " + Bench.TOKEN + "\r\n")).isEqualTo("+OK\r\n");
    assertThat(stranger.channel.isOpen()).isFalse();
    assertThat(known.channel.isOpen()).isTrue();
  }

  @Test
  void aDoorStaysWithinItsShareOfTheFileDescriptors() {
    assertThat(ProtocolServer.maxConnections(1024)).isEqualTo(128);
    assertThat(ProtocolServer.maxConnections(1 << 20)).isEqualTo(10_000);
  }

  @Test
  void aStalledHolderOfALargeReplyIsClosedSoonButOnlyWhileOthersWait() {
    redis.cache.put("big", LARGE);
    client.setStalled(true);
    client.ask("GET big\r\n");
    client.waitSeconds(10 * StallWatch.SECONDS);
    assertThat(client.channel.isOpen()).isTrue();

    assertThat(redis.budget.open(Runnable::run).growAtOnce(100 << 20)).isTrue();
    CompletableFuture<Void> waiter = redis.budget.open(Runnable::run).resize(12 << 20);
    assertThat(waiter).isNotDone();
    client.waitSeconds(1);
    client.receive();

    assertThat(client.channel.isOpen()).isFalse();
    assertThat(waiter).isCompleted();
  }

  @Test
  void aClientThatTricklesItsRepliesIsClosed() {
    redis.cache.put("big", LARGE);
    client.setStalled(true);
    client.ask("GET big\r\n".repeat(20));
    for (int i = 0; i < 8; i++) {
      client.waitSeconds(ConnectionWatchdog.STALL_SECONDS / 2);
      client.setStalled(false);
      client.setStalled(true);
      client.receive();
    }

    assertThat(client.channel.isOpen()).isFalse();
  }

  @Test
  void anInternalErrorSaysThatTheOutcomeIsUnknown() {
    redis.cache.failure = new IllegalStateException("a bug");

    assertThat(client.ask("INCR n\r\n"))
        .startsWith("-ERR an internal error")
        .contains("may or may not have been applied");
  }

  @Test
  void aClientThatClosesItsHalfHasEveryCommandRun() {
    client.send("INCR n\r\n".repeat(300));
    client.channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);

    assertThat(client.receive()).endsWith(":300\r\n");
    assertThat(client.channel.isOpen()).isFalse();
  }

  @Test
  void stoppingAnswersWhatHasStarted() {
    client.send("SET a 1\r\nGET a\r\n");
    client.channel.pipeline().fireUserEventTriggered(Connection.STOP);

    assertThat(client.ask("SET b 1\r\n")).isEqualTo("+OK\r\n$1\r\n1\r\n");
    assertThat(client.channel.isOpen()).isFalse();
  }

  @Test
  void aClientCannotInventMetricLabels() {
    client.ask("GET k\r\nget k\r\nfoo\r\nbar\r\n");

    assertThat(
            Collections.list(
                redis.registry.filteredMetricFamilySamples(Set.of("master_command_total"))))
        .flatMap(family -> family.samples)
        .map(sample -> sample.labelValues.get(1) + "=" + sample.value)
        .containsExactlyInAnyOrder("get=2.0", "unknown=2.0");
  }
}
