package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.view.FeatureLevels;
import java.util.List;
import java.util.function.BooleanSupplier;

/** The episodes in which every process is restarted: in turn, or all at once and untidily. */
final class Restarts {
  private final Cluster cluster;
  private final World world;
  private final Workload workload;
  private final Losses losses;

  Restarts(Cluster cluster, Workload workload, Losses losses) {
    this.cluster = cluster;
    this.world = cluster.world;
    this.workload = workload;
    this.losses = losses;
  }

  /**
   * It goes by each node's readiness, as Kubernetes does. Some come back with an empty disk, and
   * all as the current build.
   */
  void rolling() {
    for (NodeHost node : List.copyOf(cluster.nodes)) {
      workload.demandAnswersFrom(cluster.copies() > 1 ? cluster.masters : List.of());
      world.now("terminate " + node, node::terminate);
      world.runUntil(() -> !node.isRunning(), 30_000);
      world.runFor(world.random.nextInt(1_000));
      if (cluster.copies() > 1 && world.chance(0.3)) {
        world.now("wipe " + node, () -> node.disk = NodeHost.Snapshot.EMPTY);
      }
      node.levels = FeatureLevels.CURRENT;
      node.start();
      assertThat(world.runUntil(node::isReady, 120_000))
          .as("no progress: %s gets ready", node)
          .isTrue();
      if (cluster.copies() == 1) {
        cluster.awaitHealth();
      }
    }
    workload.demandAnswersFrom(List.of());
    cluster.awaitHealth();
    for (MasterHost master : cluster.masters) {
      master.levels = FeatureLevels.CURRENT;
      world.now("bounce " + master, master::bounce);
      cluster.awaitHealth();
    }
  }

  /**
   * The masters stop first, last or not at all. Nodes may be killed, and any may come back late.
   */
  void whole() {
    world.runUntil(
        () -> cluster.nodes.stream().allMatch(NodeHost::hasSavedSinceItsDiskFailed),
        2L * NodeHost.SNAPSHOT_MILLIS);
    boolean mastersFirst = world.chance(0.5);
    List<NodeHost> killed = some(world.oneOf(List.of(0.0, 0.0, 0.3, 1.0)));
    List<NodeHost> late = some(world.oneOf(List.of(0.0, 0.3, 0.6)));
    boolean overdue = world.chance(0.6);
    long replaceAfterMillis = cluster.shape.replaceAfterMillis();
    long lateMillis = overdue ? replaceAfterMillis + 8_000 : world.random.nextInt(2_000);
    boolean clientsWrite = world.chance(0.5);

    if (mastersFirst) {
      cluster.masters.forEach(master -> world.now("stop " + master, master::crash));
    }
    // While the masters run, the last node to stop has the only current copy of some keys.
    int mayFail = mastersFirst ? cluster.copies() - 1 : 0;
    long faulty =
        cluster.nodes.stream().filter(it -> killed.contains(it) || late.contains(it)).count();
    long stoppedMillis = world.nowMillis();
    if (faulty > mayFail) {
      // Writes that are already waiting would count too, so reads alone begin before the stop.
      workload.setReadsOnly(!clientsWrite);
      losses.allowAbsence(clientsWrite);
    }
    stopTheNodes(killed, mastersFirst);
    if (!killed.isEmpty() && faulty > mayFail) {
      losses.allowCrash(stoppedMillis);
    }
    for (Host host : cluster.hosts()) {
      if (!late.contains(host)) {
        world.soon("start " + host, host::start);
      }
    }
    world.runFor(2_000 + lateMillis);
    if (overdue && faulty <= mayFail && 2 * late.size() < cluster.nodes.size()) {
      awaitAnswers(late);
    }
    late.forEach(node -> world.soon("start " + node, node::start));
    world.runFor(2_000);
  }

  private void stopTheNodes(List<NodeHost> killed, boolean mastersFirst) {
    int spreadMillis = world.oneOf(List.of(20, 1_800));
    for (NodeHost node : cluster.nodes) {
      boolean kills = killed.contains(node);
      world.after(
          world.random.nextInt(spreadMillis),
          () ->
              world.now(
                  (kills ? "kill " : "terminate ") + node, kills ? node::crash : node::terminate));
    }
    if (!mastersFirst && world.chance(0.5)) {
      cluster.masters.forEach(master -> world.soon("stop " + master, master::crash));
    }
    world.runFor(2_000);
    world.runUntil(() -> cluster.nodes.stream().noneMatch(Host::isRunning), 30_000);
  }

  /** Every key has a copy that is back, so every key must be served without the late nodes. */
  private void awaitAnswers(List<NodeHost> late) {
    BooleanSupplier served = () -> cluster.masters.stream().allMatch(it -> it.report().ready());
    assertThat(world.runUntil(served, 30_000)).as("no progress: served without %s", late).isTrue();
  }

  private List<NodeHost> some(double share) {
    return cluster.nodes.stream().filter(node -> world.chance(share)).toList();
  }
}
