package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.store.EvictionSettings;
import io.ringcache.auxiliary.store.EvictionSettings.Policy;
import io.ringcache.cache.Keyspace;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.link.Request;
import io.ringcache.master.control.reporting.ClusterReport;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Three nodes of 300 entries each, whose clients have more keys than that. */
@ExtendWith(QuietLogs.class)
class FullCacheTest {
  private static final int CAPACITY = 300;
  private static final int AMPLE_RATE = 64 << 20;
  private static final List<String> HOT = IntStream.range(0, 24).mapToObj(i -> "hot" + i).toList();

  private Script script;
  private int coldKeys;

  @ParameterizedTest
  @CsvSource({"LRU, false", "S3FIFO, false", "LRU, true", "S3FIFO, true"})
  void hotKeysKeepTwoCopiesThroughARollingRestartWhileTheCacheTurnsOver(
      Policy policy, boolean yields) {
    start(policy, yields, 8_000);
    HOT.forEach(key -> script.put(key, key));
    traffic(60);

    for (NodeHost node : script.cluster.nodes) {
      node.terminate();
      do {
        traffic(1);
      } while (node.isRunning());
      traffic(10);
      node.start();
      do {
        traffic(1);
      } while (!node.isReady());
    }

    traffic(5);
    assertThat(HOT).allMatch(key -> copiesOf(key) == 2);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1})
  void aReadRestoresWhicheverCopyIsMissingWithItsVersion(int owner) {
    start(Policy.LRU, false, AMPLE_RATE);
    long version = script.put("hot0", "hot0").version();
    HOT.subList(1, HOT.size()).forEach(key -> script.put(key, key));
    traffic(80);
    NodeHost node = script.owners("hot0").get(owner);
    node.store().drop(Bytes.utf8("hot0"), version);
    assertThat(node.store().versionToBeat(Bytes.utf8("hot0"))).isGreaterThan(version);

    traffic(3);

    assertThat(node.store().peek(Bytes.utf8("hot0"), 0).entry().version()).isEqualTo(version);
  }

  @ParameterizedTest
  @EnumSource(Policy.class)
  void aLockThatOthersKeepAskingForIsNotGrantedTwice(Policy policy) {
    start(policy, false, AMPLE_RATE);
    writeCold(2 * CAPACITY);
    List<Change> locks =
        IntStream.range(0, 10).mapToObj(i -> Script.change("lock" + i, "mine")).toList();
    int granted = 0;

    for (int round = 0; round < 60; round++) {
      for (Change lock : locks) {
        granted += script.await(script.master().write(lock, Condition.ABSENT)).applied() ? 1 : 0;
      }
      writeCold(20);
    }

    assertThat(granted).isEqualTo(10);
    assertThat(locks).allMatch(it -> copiesOf(it.key().toString()) == 2);
  }

  @Test
  void aNewcomerCopiesTheKeysThatWereUsedBeforeAnyOther() {
    start(Policy.LRU, false, 2_000);
    HOT.forEach(key -> script.put(key, key));
    writeCold(300);
    script.assertAllRead(HOT);
    script.world.runFor(3_000);

    NodeHost newcomer = script.cluster.newNode();
    newcomer.start();
    script.world.runUntil(
        () -> newcomer.entries().stream().anyMatch(it -> it.key().toString().startsWith("cold")),
        30_000);

    assertThat(HOT)
        .filteredOn(
            key -> script.cluster.placement().ownersOf(Bytes.utf8(key)).isWrittenTo(newcomer.name))
        .isNotEmpty()
        .allMatch(key -> newcomer.store().peek(Bytes.utf8(key), 0) != null);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void cleanRestartsKeepTheKeysThatHaveOnlyOneCopy(boolean allAtOnce) {
    start(Policy.S3FIFO, true, AMPLE_RATE);
    writeCold(5 * CAPACITY);
    List<String> before = script.scan();
    assertThat(before).hasSizeGreaterThan(CAPACITY * 5 / 2);

    if (allAtOnce) {
      script.cluster.masters.forEach(Host::crash);
      script.cluster.nodes.forEach(NodeHost::terminate);
      script.world.runFor(30_000);
      script.cluster.startInAnyOrder();
    } else {
      for (NodeHost node : script.cluster.nodes) {
        node.terminate();
        script.world.runFor(3_000);
        node.start();
        script.cluster.awaitHealth();
      }
    }
    script.cluster.awaitHealth();

    // A full node evicts a few for the copies that it lacked.
    assertThat(script.scan()).isSubsetOf(before).hasSizeGreaterThan(before.size() * 99 / 100);
  }

  @Test
  void aScanListsAKeyThoughItsMissingCopyWouldBeRestoredBehindIt() {
    start(Policy.LRU, false, AMPLE_RATE);
    writeCold(CAPACITY);
    NodeHost earliest = script.node(0);
    String key = earliest.entries().get(0).key().toString();
    earliest.store().drop(Bytes.utf8(key), earliest.entries().get(0).version());
    List<String> listed = new ArrayList<>();
    int[] pagesAtEarliest = {0};
    earliest.beforeRequest =
        request -> pagesAtEarliest[0] += request instanceof Request.ListKeys ? 1 : 0;

    long cursor = 0;
    do {
      int before = pagesAtEarliest[0];
      Keyspace.Page page = script.await(script.master().scan(KeyPattern.ALL, cursor, 20));
      page.keys().forEach(it -> listed.add(it.toString()));
      cursor = page.cursor();
      if (pagesAtEarliest[0] == before) {
        script.get(key);
        script.world.runFor(1_500);
      }
    } while (cursor != 0);

    assertThat(listed).hasSize(CAPACITY).contains(key);
  }

  @Test
  void theReportSaysHowMuchHasASecondCopyAndWhatMoreMemoryWouldBring() {
    start(Policy.S3FIFO, true, AMPLE_RATE);
    HOT.forEach(key -> script.put(key, key));
    script.world.runFor(2_000);
    assertThat(script.master().report().secondCopy()).isEqualTo(new ClusterReport.SecondCopy(1, 1));
    assertThat(script.master().report().sizing()).isEmpty();

    traffic(100);
    ClusterReport.SecondCopy shares = script.master().report().secondCopy();
    assertThat(shares.entries()).isBetween(0.08, 0.14);
    assertThat(shares.hits()).isGreaterThan(0.95);

    // A loop over keys that would fit in twice the memory.
    for (int i = 0; i < 10_000; i++) {
      String key = "loop" + i % (4 * CAPACITY);
      if (script.get(key) == null) {
        script.put(key, key);
      }
    }
    script.world.runFor(2_000);
    List<ClusterReport.Estimate> sizing = script.master().report().sizing();
    assertThat(sizing).map(ClusterReport.Estimate::memory).containsExactly(0.5, 1.0, 2.0, 4.0);
    assertThat(sizing.get(2).missRatio()).isLessThan(sizing.get(1).missRatio() / 2);
  }

  @Test
  void theEstimateCountsEachReadOnceWhereverItWasAnswered() {
    script = new Script(new Shape(2, 3, 2, CAPACITY, 30_000, AMPLE_RATE).withHotKeys());
    script.put("hot", "hot");
    for (int i = 0; i < 1_000; i++) {
      script.put("large" + i, "large");
      assertThat(script.await(script.master().read(Bytes.utf8("large" + i), 1))).isPresent();
      script.get("large" + i);
      script.get("absent" + i);
      IntStream.range(0, 8).forEach(read -> script.get("hot"));
      script.world.runFor(10);
    }
    script.world.runFor(2_000);

    assertThat(script.master().hotKeys().hits()).isGreaterThan(4_000);
    for (MasterHost master : script.cluster.masters) {
      assertThat(master.report().sizing().get(1).missRatio()).isBetween(0.095, 0.105);
    }
    assertThat(script.cluster.nodes.stream().mapToLong(it -> it.agent().replica().hits()).sum())
        .isEqualTo(9_000 - script.master().hotKeys().hits());
  }

  @Test
  void pollingAnAbsentKeyIsNoHit() {
    script = new Script(new Shape(2, 3, 2, CAPACITY, 30_000, AMPLE_RATE).withHotKeys());
    for (int i = 0; i < 1_000; i++) {
      script.get("absent" + i);
      script.get("flag");
      script.world.runFor(10);
    }
    script.world.runFor(2_000);

    assertThat(script.master().hotKeys().hits()).isGreaterThan(300);
    assertThat(script.master().report().sizing().get(1).missRatio()).isEqualTo(1);
  }

  private void start(Policy policy, boolean yields, long copyBytesPerSecond) {
    script =
        new Script(
            new Shape(2, 3, 2, CAPACITY, 30_000, copyBytesPerSecond)
                .withEviction(new EvictionSettings(policy, yields)));
  }

  /** In each round every hot key must be found, and twenty new keys come. */
  private void traffic(int rounds) {
    for (int round = 0; round < rounds; round++) {
      assertThat(script.await(script.master().readAll(HOT.stream().map(Bytes::utf8).toList(), 100)))
          .allMatch(Optional::isPresent);
      writeCold(20);
      script.world.runFor(100);
    }
  }

  private void writeCold(int count) {
    for (int left = count; left > 0; left -= 10) {
      script.await(
          script
              .master()
              .writeAll(
                  Stream.generate(() -> Script.change("cold" + coldKeys++, "v"))
                      .limit(10)
                      .toList()));
    }
  }

  private long copiesOf(String key) {
    return script.owners(key).stream()
        .filter(node -> node.store().peek(Bytes.utf8(key), 0) != null)
        .count();
  }
}
