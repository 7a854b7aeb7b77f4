package io.ringcache.cli.protocols;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.Node;
import io.ringcache.cli.harness.Patience;
import io.ringcache.common.settings.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.params.ScanParams;
import redis.clients.jedis.resps.ScanResult;

/** Commands on all keys, while the nodes change. */
class KeyspaceIT {
  private static final List<String> KEYS = IntStream.range(0, 2000).mapToObj(n -> "k" + n).toList();

  private static TwoMasters cluster;
  private static Jedis redis;

  @BeforeAll
  static void start(@TempDir Path folder) {
    cluster = new TwoMasters(folder, "SNAPSHOT_INTERVAL=1s");
    Address standby = cluster.standby.redisAddress().orElseThrow();
    redis = new Jedis(standby.host(), standby.port(), (int) Patience.LIMIT.toMillis());
  }

  @AfterAll
  static void stop() {
    redis.close();
    cluster.close();
  }

  @BeforeEach
  void fill() {
    redis.flushAll();
    redis.mset(KEYS.stream().flatMap(key -> Stream.of(key, "old")).toArray(String[]::new));
  }

  @Test
  void eachKeyIsCountedOnceAlthoughItHasTwoCopies() {
    assertThat(redis.dbSize()).isEqualTo(KEYS.size());
    assertThat(redis.keys("k199?")).hasSize(10);
    assertThat(scanFrom(ScanParams.SCAN_POINTER_START)).hasSameSizeAs(KEYS).doesNotHaveDuplicates();
  }

  @Test
  void aScanReturnsEveryKeyAlthoughANodeJoinsInTheMiddle() throws IOException {
    ScanResult<String> page =
        redis.scan(ScanParams.SCAN_POINTER_START, new ScanParams().count(500));
    assertThat(page.isCompleteIteration()).isFalse();

    // Its ID sorts first, so the keys that move to it move behind the cursor.
    String joining = "{\"addr\":\"" + cluster.startNode("0").address() + "\"}";
    assertThat(cluster.parts.call(cluster.primary.address(), "POST /nodes", "", joining).status())
        .isEqualTo(200);
    cluster.awaitHealthy();

    Set<String> seen = new HashSet<>(page.getResult());
    seen.addAll(scanFrom(page.getCursor()));
    assertThat(seen).isEqualTo(Set.copyOf(KEYS));
    assertThat(redis.dbSize()).isEqualTo(KEYS.size());
  }

  @Test
  void aFlushHoldsAgainstANodeThatWasDown() throws IOException {
    assertThat(heldBy(cluster.nodes.get("b"))).contains("old");
    cluster.nodes.get("b").close();

    assertThat(redis.flushDB()).isEqualTo("OK");
    redis.set("after", "new");
    Node returned = cluster.startNode("b");
    cluster.awaitHealthy();

    assertThat(redis.mget(KEYS.toArray(String[]::new))).containsOnlyNulls();
    assertThat(redis.keys("*")).containsExactly("after");
    assertThat(heldBy(returned)).doesNotContain("old");
  }

  private static String heldBy(Node node) throws IOException {
    return cluster.parts.call(node.address(), "GET /mappings", "", "").body();
  }

  private static List<String> scanFrom(String start) {
    List<String> keys = new ArrayList<>();
    String cursor = start;
    do {
      ScanResult<String> page = redis.scan(cursor, new ScanParams().count(100));
      keys.addAll(page.getResult());
      cursor = page.getCursor();
    } while (!cursor.equals(ScanParams.SCAN_POINTER_START));
    return keys;
  }
}
