package io.ringcache.cli.process;

import static io.ringcache.cli.harness.Patience.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.cli.harness.Answer;
import io.ringcache.cli.harness.Caller;
import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A master fails. */
class FailoverIT {
  @RegisterExtension final LocalCluster cluster = new LocalCluster();

  @Test
  void theStandbyReplacesAKilledPrimaryWhichComesBackAsTheStandby() {
    Server old = cluster.withNodes(3).first().asProcess();
    Server heir = cluster.start().second();
    makePrimary(old);
    Dataset dataset = Dataset.write(old, 500);

    try (Traffic traffic = new Traffic(List.of(heir))) {
      old.kill();
      assertThat(cluster.primary()).isSameAs(heir);
      dataset.change(heir, 100);
      cluster.start();
      traffic.assertNoneFailed();
    }

    assertThat(cluster.primary()).isSameAs(heir);
    dataset.assertReadFrom(old);
  }

  @Test
  void aThawedPrimaryYieldsAndDoesNotReadByItsOldView() {
    Server old = cluster.withNodes(3).first().asProcess();
    Server stale = cluster.node(1).behindRelay();
    Server heir = cluster.start().second();
    makePrimary(old);
    List<String> keys = IntStream.range(0, 20).mapToObj(number -> "key:" + number).toList();
    keys.forEach(key -> old.http().write(key, "old"));

    old.freeze();
    stale.relay().stall();
    assertThat(cluster.primary()).isSameAs(heir);
    keys.forEach(key -> heir.http().write(key, "new"));
    assertThat(stale.http().mappings()).containsValue("old");
    List<CompletableFuture<Answer>> waiting =
        keys.stream().map(key -> old.http().getLater("/data/" + key + "?raw")).toList();
    old.thaw();
    stale.relay().heal();

    assertThat(waiting.stream().map(CompletableFuture::join))
        .allMatch(answer -> answer.status() == 503 || answer.ok().body().equals("new"));
    cluster.awaitHealthy();
    assertThat(cluster.primary()).isSameAs(heir);
    assertThat(keys).allSatisfy(key -> assertThat(old.http().read(key)).contains("new"));
  }

  @Test
  void withoutAQuorumAMasterAsksForARetryAndNeverCallsAKeyAbsent() {
    cluster.withNodes(3).nodes().forEach(Server::behindRelay);
    Caller master = cluster.start().first().http();
    Dataset dataset = Dataset.write(cluster.first(), 100);
    List<Server> majority = List.of(cluster.node(1), cluster.node(2));

    cluster.second().stop();
    majority.forEach(node -> node.relay().stall());
    eventually().until(() -> master.get("/ready").status() == 503);

    for (Answer answer :
        List.of(
            master.get("/data/key:50"),
            master.get("/data/never-written"),
            master.delete("/data/never-written"),
            master.send("PUT", "/data/refused", "value"),
            master.post("/data/bulk/get", List.of("key:50", "key:51")))) {
      assertThat(answer.status()).as("%s", answer).isEqualTo(503);
      assertThat(answer.header("Retry-After")).isPresent();
      assertThat(answer.error()).contains("quorum");
    }
    assertThat(master.report().status()).isEqualTo("unavailable");
    master.get("/health").ok();

    majority.forEach(node -> node.relay().heal());
    cluster.awaitHealthy();
    dataset.assertReadFrom(cluster.first());
  }

  /** A process that is slow to start may find that the other master has taken the lead. */
  private void makePrimary(Server master) {
    Server leader = cluster.primary();
    if (leader != master) {
      leader.stop();
      assertThat(cluster.primary()).isSameAs(master);
      cluster.start();
    }
  }
}
