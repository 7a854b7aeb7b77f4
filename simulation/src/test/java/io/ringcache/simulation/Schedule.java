package io.ringcache.simulation;

import io.ringcache.common.view.FeatureLevels;
import java.util.List;
import java.util.Set;

/** One run: a cluster of some shape, under load, through a few episodes of faults. */
final class Schedule {
  private static final int EPISODES = 2;
  private static final int TRACE_LINES = 120;

  private Schedule() {}

  /** Returns all that happened, or throws an {@link AssertionError} that says how to replay it. */
  static List<String> run(long seed, Set<Sabotage> sabotage) {
    World world = new World(seed, sabotage);
    Shape shape = Shape.random(world);
    try {
      Cluster cluster = new Cluster(world, shape);
      boolean upgrades = !shape.evicts() && !shape.uneven() && world.chance(0.08);
      cluster
          .hosts()
          .forEach(host -> host.levels = upgrades ? FeatureLevels.FIRST : FeatureLevels.CURRENT);
      cluster.startInAnyOrder();
      cluster.awaitHealth();
      Workload workload = new Workload(cluster);
      world.runFor(2_000);
      Episodes episodes = new Episodes(cluster, workload);
      for (int i = 0; i < EPISODES; i++) {
        if (upgrades && i == 0) {
          episodes.upgrade();
        } else {
          episodes.runOne();
        }
      }
      workload.stop();
      world.runFor(3_000);
      cluster.awaitHealth();
      try {
        new Progress(cluster, workload).check();
      } finally {
        workload.client.giveUpOnAll();
        // A wrong answer says more than the lack of progress that may follow from it.
        workload.history.check();
      }
      return world.trace();
    } catch (AssertionError | RuntimeException e) {
      List<String> trace = world.trace();
      String ending =
          String.join("\n", trace.subList(Math.max(0, trace.size() - TRACE_LINES), trace.size()));
      throw new AssertionError(
          "%s (at %d)\nReplay with -Dsimulation.seed=%d -Dsimulation.schedules=1\n%s\n%s"
              .formatted(e.getMessage(), world.nowMillis(), seed, shape, ending),
          e);
    }
  }
}
