package io.ringcache.cli.process;

import static io.ringcache.cli.harness.Patience.eventually;

import io.ringcache.cli.harness.LocalCluster;
import io.ringcache.cli.harness.Server;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Clients on both masters, while processes fail in turn. For another order, or a longer run:
 *
 * <pre>mvn verify -Dit.test=HistoryIT -Dfaults.seed=7 -Dfaults.rounds=10</pre>
 */
class HistoryIT {
  private static final long SEED = Long.getLong("faults.seed", 1);
  private static final int ROUNDS = Integer.getInteger("faults.rounds", 1);

  @RegisterExtension final LocalCluster cluster = new LocalCluster();

  private enum Fault {
    KILL,
    FREEZE,
    CUT,
    STALL
  }

  private record Step(Fault fault, boolean hitsMaster) {}

  @Test
  void noReadIsStaleAndNoEntryIsLostWhileProcessesAreKilledFrozenAndCutOff() {
    cluster.set("SNAPSHOT_INTERVAL", "500ms").withNodes(3).asProcesses();
    cluster.servers().forEach(Server::behindRelay);
    cluster.start();
    Dataset untouched = Dataset.write(cluster.first(), 500);
    Random random = new Random(SEED);
    List<String> done = new ArrayList<>();

    try (Traffic traffic = new Traffic(cluster.masters(), SEED)) {
      for (Step step : schedule(random)) {
        Server victim = victimOf(step, random);
        done.add(step.fault() + " " + victim);
        traffic.excusing(victim, () -> suffer(victim, step.fault(), traffic));
        untouched.assertReadFrom(cluster.masters());
      }
      traffic.assertNoneFailed();
    } catch (RuntimeException | AssertionError e) {
      throw new AssertionError("with -Dfaults.seed=" + SEED + ", after " + done + ": " + e, e);
    }
  }

  /** Each round has every fault once on a node and once on a master. */
  private static List<Step> schedule(Random random) {
    List<Step> steps = new ArrayList<>();
    for (int round = 0; round < ROUNDS; round++) {
      for (Fault fault : Fault.values()) {
        steps.addAll(List.of(new Step(fault, true), new Step(fault, false)));
      }
    }
    Collections.shuffle(steps, random);
    return steps;
  }

  private Server victimOf(Step step, Random random) {
    if (step.hitsMaster()) {
      return random.nextInt(3) == 0 ? cluster.standby() : cluster.primary();
    }
    return cluster.node(1 + random.nextInt(cluster.nodes().size()));
  }

  private void suffer(Server victim, Fault fault, Traffic traffic) {
    switch (fault) {
      case KILL -> victim.kill();
      case FREEZE -> victim.freeze();
      case CUT -> victim.relay().cut();
      case STALL -> victim.relay().stall();
    }
    awaitNoticed(victim);
    traffic.awaitMore();
    switch (fault) {
      case KILL -> victim.start();
      case FREEZE -> victim.thaw();
      case CUT, STALL -> victim.relay().heal();
    }
    cluster.awaitHealthy();
    traffic.awaitMore();
  }

  private void awaitNoticed(Server victim) {
    if (cluster.nodes().contains(victim)) {
      cluster.awaitDown(victim);
      return;
    }
    Server other = victim == cluster.first() ? cluster.second() : cluster.first();
    eventually().until(() -> other.http().get("/cluster").body().contains("unreachable"));
    cluster.primary();
  }
}
