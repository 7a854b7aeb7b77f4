package io.ringcache.cli.operator;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Shell.Result;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What status, top and nodes make of clusters in states that are slow or hard to bring about. */
class WatchingTest {
  private static final String UP =
      "{'id':'a','addr':'a:1','zone':'east','state':'up','entries':20311,'usedBytes':3217408,"
          + "'maxBytes':268435456,'hits':3,'misses':1,'diskUsedBytes':1024,"
          + "'diskMaxBytes':10737418240,'disk':'ok'}";
  private static final String DOWN = "{'id':'b','addr':'b:1','state':'down'}";

  @AutoClose final FakeMaster master = new FakeMaster();

  @Test
  void statusSaysWhatHasASecondCopyAndWhatOtherSizesWouldMiss() {
    String use =
        "{'secondCopy':{'entries':0.112,'hits':0.7},'sizing':[{'memory':0.5,'missRatio':0.45},"
            + "{'memory':1,'missRatio':0.402},{'memory':2,'missRatio':0.35}],";
    master.says("/cluster", use + cluster("healthy", "standby", UP).substring(1));

    assertThat(master.shell().run("status").out())
        .endsWith(
            """
            11% of the entries and 70% of the hits have a second copy

            WITH MEMORY  IN ALL  MISS RATIO
            half           128M       45.0%
            as now         256M       40.2%
            2 times        512M       35.0%
            """);
  }

  @Test
  void statusShowsTheVerdictFirstAndThenEveryMasterAndNode() {
    master.says("/cluster", cluster("degraded", "unreachable", UP, DOWN));

    Result result = master.shell().run("status");

    assertThat(result.status()).isOne();
    assertThat(result.out())
        .isEqualTo(
            """
            degraded: 1 of 2 nodes and 1 of 2 masters up, some keys lack a copy
              ! master m:2 does not answer
              ! node b at b:1 is down

            MASTER  ZONE  ROLE
            m:1     -     primary
            m:2     -     unreachable

            NODE  ADDRESS  ZONE  STATE  ENTRIES     MEMORY    DISK  HIT RATIO
            a     a:1      east  up      20,311  3.1M/256M  1K/10G      75.0%
            b     b:1      -     down         -          -       -          -
            """);
  }

  @ParameterizedTest
  @CsvSource({
    "healthy, standby, ok, 0, healthy:",
    "healthy, unreachable, ok, 1, 'healthy, but needs attention:'",
    "healthy, standby, failed, 1, 'healthy, but needs attention:'",
    "rebalancing, standby, ok, 1, 'rebalancing, 29% done:'",
    "unavailable, standby, ok, 3, unavailable:"
  })
  void theExitStatusSaysWhetherItIsWell(
      String status, String role, String disk, int exit, String headline) {
    master.says("/cluster", cluster(status, role, UP.replace("'ok'", "'" + disk + "'")));

    Result words = master.shell().run("status");
    Result json = master.shell().run("status", "--json");

    assertThat(words.out()).startsWith(headline);
    assertThat(json.out()).startsWith("{\"well\":" + (exit == 0)).hasLineCount(1);
    assertThat(List.of(words.status(), json.status())).containsOnly(exit);
  }

  @Test
  void aTerminalGetsColourButNoEscapeThatTheClusterSent() {
    String hostile = "{'id':'\\u001b]0;x','addr':'\\u009b2J','zone':'a\\nb','state':'down'}";
    master.says("/cluster", cluster("degraded", "standby", hostile));
    master.fails("/data", 400, "\\u001b[2J");

    String shown =
        master.shell().onTerminal().run("status").out()
            + master.shell().onTerminal().run("get", "k").err();

    assertThat(shown).contains("\033[1;31mdegraded", "\\x1b]0;x", "a\\x0ab", "\\x1b[2J");
    assertThat(shown.replaceAll("\033\\[[0-9;]+m|\n", "")).doesNotContainPattern("\\p{Cc}");
  }

  @Test
  void waitingOutlastsAMasterThatCannotAnswer() {
    master.fails("/cluster", 503, "starting").fails("/cluster", 503, "starting");
    master.says("/cluster", cluster("healthy", "standby", UP));

    assertThat(master.shell().run("status", "--wait", "1m").ok()).startsWith("healthy:");
  }

  @Test
  void topShowsRatesByEachMastersOwnClockAndNoneOfOneThatRestarted() {
    master.says("/cluster", cluster("healthy", "standby", UP));
    master.says("/stats", stats(10_000, 100, "5,0,0", 50_000));
    master.says("/stats", stats(12_000, 4100, "95,8,2", 1_000));
    master.says("/hotkeys", "{'keys':[{'key':'/w==','encoding':'base64','readsPerSecond':1234}]}");

    String shown = master.shell().run("top", "--count", "1", "--interval", "100ms").ok();

    assertThat(shown)
        .contains(
            """
            MASTER  READS/S  WRITES/S  ERRORS/S  HIT RATIO     P50    P99
            m:1       2,000         0         0     100.0%  <0.5ms  >10ms

            """,
            "  1,234  no        \\xff\n");
  }

  @Test
  void topGoesOnWithoutHotKeysAndAfterALostAnswer() {
    String stats = stats(1, 0, "0,0,0", 1);
    master.says("/cluster", cluster("healthy", "standby", UP)).fails("/hotkeys", 401, "no");
    master.says("/stats", stats).fails("/stats", 408, "lost").says("/stats", stats);

    Result result = master.shell().onTerminal().run("top", "--count=2", "--interval=100ms");

    assertThat(result.ok()).containsSubsequence("lost contact", "they need the admin token");
  }

  @Test
  void aNodeThatIsStillStartingIsWaitedFor() {
    master.fails("/nodes", 502, "no node answers").fails("/nodes", 502, "no node answers");
    master.says("/nodes", "{'message':'node a is a member'}");
    master.says("/cluster", cluster("healthy", "standby", UP));

    master.shell().run("nodes", "add", "a:1", "--wait", "0").assertOneLine(3, "no node answers");
    assertThat(master.shell().run("nodes", "add", "a:1").ok()).startsWith("node a is up");
  }

  @Test
  void aDrainThatOutlastsTheWaitIsNoSuccess() {
    master.says("/cluster", cluster("rebalancing", "standby", UP.replace("'up'", "'draining'")));
    master.says("/nodes/a:1", "{'status':'ok'}");

    Result result = master.shell().run("nodes", "remove", "a", "--wait", "1ms");

    assertThat(result.status()).isEqualTo(3);
    assertThat(result.out()).isEmpty();
    assertThat(result.err()).contains("the cluster goes on with it");
  }

  @Test
  void aNodeIsNotRemovedByAnAddressThatWouldMeanAnother() {
    master.says("/cluster", cluster("degraded", "standby", UP, DOWN.replace("b:1", "a:1")));

    master.shell().run("nodes", "remove", "a").assertOneLine(4, "address of b");

    assertThat(master.requests).containsOnly("GET /cluster");
  }

  private static String cluster(String status, String otherRole, String... nodes) {
    return ("{'status':'%s','replicationFactor':2,'progress':0.29,'nodes':[%s],"
            + "'masters':[{'addr':'m:1','role':'primary'},{'addr':'m:2','role':'%s'}]}")
        .formatted(status, String.join(",", nodes), otherRole);
  }

  private static String stats(long uptime, long hits, String counts, long otherUptime) {
    String line =
        "{'addr':'%s','uptimeMillis':%d,'reads':%d,'hits':%<d,"
            + "'latency':{'boundsMillis':[0.5,10],'counts':[%s]}}";
    return "{'masters':[%s,%s]}"
        .formatted(
            line.formatted("m:1", uptime, hits, counts),
            line.formatted("m:2", otherUptime, hits, counts));
  }
}
