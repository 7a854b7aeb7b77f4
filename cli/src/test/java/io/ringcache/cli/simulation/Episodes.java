package io.ringcache.cli.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.settings.Address;
import io.ringcache.master.membership.Order;
import java.util.ArrayList;
import java.util.List;

/**
 * The faults. Each episode starts from a healthy cluster, and the world is mended after it.
 *
 * <p>Crashes stay within what is promised: fewer nodes than there are copies, and one master.
 * Episodes without a crash of a node know no limit, as they must never cause a lie.
 */
final class Episodes {
  private final Cluster cluster;
  private final World world;
  private final Workload workload;
  private int moves;
  private int openOrders;

  Episodes(Cluster cluster, Workload workload) {
    this.cluster = cluster;
    this.world = cluster.world;
    this.workload = workload;
  }

  void runOne() {
    int dice = world.random.nextInt(100);
    if (dice < 18) {
      kills();
    } else if (dice < 65) {
      promisedFaults();
    } else if (dice < 85) {
      chaos();
    } else if (dice < 93) {
      rollingRestart();
    } else {
      fullRestart();
    }
    mend();
  }

  /** No request at a master that lives may fail. */
  private void kills() {
    List<MasterHost> spared = new ArrayList<>(cluster.masters);
    boolean killsNode = tolerated() > 0 && world.chance(0.7);
    boolean quorumHolds = !killsNode || cluster.nodes.size() > 2;
    if (spared.size() == 2 && quorumHolds && world.chance(0.6)) {
      MasterHost victim = spared.remove(world.random.nextInt(2));
      soon("kill " + victim, victim::crash);
    }
    if (killsNode) {
      NodeHost victim = world.oneOf(cluster.nodes);
      soon("kill " + victim, victim::crash);
    }
    workload.demandAnswersFrom(spared);
    world.runFor(12_000);
  }

  private void promisedFaults() {
    List<NodeHost> candidates = new ArrayList<>(cluster.nodes);
    int faulty = world.chance(0.85) ? tolerated() : 0;
    boolean shrinks = cluster.nodes.size() > cluster.shape.replicationFactor() && world.chance(0.2);
    if (shrinks) {
      remove(world.oneOf(cluster.nodes));
    } else if (cluster.nodes.size() < 6 && world.chance(0.25)) {
      NodeHost newcomer = cluster.newNode();
      candidates.add(newcomer);
      now("add " + newcomer, newcomer::start);
    } else if (world.chance(0.08)) {
      soon("flush", () -> cluster.primary().ifPresent(unused -> workload.flush(() -> {})));
    }
    boolean skewed = false;
    for (int i = 0; i < faulty; i++) {
      skewed |= harm(candidates.remove(world.random.nextInt(candidates.size())), !skewed);
    }
    if (world.chance(0.5)) {
      harm(world.oneOf(cluster.masters), !skewed);
    }
    world.runFor(2_000 + world.random.nextInt(world.chance(0.3) ? 14_000 : 5_000));
  }

  /** Returns whether it set the node's clock wrong. */
  private boolean harm(NodeHost node, boolean maySkew) {
    switch (world.random.nextInt(9)) {
      case 0 -> soon("crash " + node, node::crash);
      case 1 -> soon("bounce " + node, () -> bounce(node));
      case 2 -> soon("wipe " + node, () -> restore(node, NodeHost.Snapshot.EMPTY));
      case 3 -> {
        NodeHost.Snapshot old = node.olderSnapshot();
        soon("restore " + node + " from an old snapshot", () -> restore(node, old));
      }
      case 4 ->
          soon(
              "move " + node,
              () -> {
                node.crash();
                node.moveTo(new Address(node.name, 2 + moves++));
                world.after(world.random.nextInt(1_500), node::start);
              });
      case 5 -> soon("pause " + node, node::pause);
      case 6 -> cutOff(node, world.hosts());
      case 7 -> cutOff(node, List.of(world.oneOf(cluster.masters)));
      default -> {
        return maySkew && skew(node);
      }
    }
    return false;
  }

  private void harm(MasterHost master, boolean maySkew) {
    switch (world.random.nextInt(7)) {
      case 0 -> soon("crash " + master, master::crash);
      case 1 -> soon("bounce " + master, () -> bounce(master));
      case 2 -> soon("pause " + master, master::pause);
      case 3 -> cutOff(master, world.hosts());
      case 4 -> cutOff(master, cluster.masters);
      case 5 -> cutOff(master, world.hosts().stream().filter(NodeHost.class::isInstance).toList());
      default -> {
        if (maySkew) {
          skew(master);
        }
      }
    }
  }

  private void chaos() {
    // With several nodes away for that long, some keys are given up.
    if (cluster.shape.replaceAfterMillis() < 30_000) {
      workload.allowMisses();
    }
    for (int round = 1 + world.random.nextInt(3); round > 0; round--) {
      world.mendNetwork();
      cluster.hosts().forEach(Host::thaw);
      switch (world.random.nextInt(3)) {
        case 0 -> {
          double share = world.oneOf(List.of(0.01, 0.05, 0.2));
          now("lose and delay " + share + " of all messages", () -> world.setUnreliability(share));
        }
        case 1 -> split();
        default -> {
          for (Host host : cluster.hosts()) {
            if (world.chance(0.3)) {
              cutOff(host, List.of(world.oneOf(cluster.hosts())));
            } else if (world.chance(0.2)) {
              soon("pause " + host, host::pause);
            }
          }
        }
      }
      world.runFor(2_000 + world.random.nextInt(5_000));
    }
  }

  /** Two sides, with a master on each. */
  private void split() {
    List<Host> side = new ArrayList<>(List.of(cluster.masters.get(0)));
    cluster.nodes.stream().filter(node -> world.chance(0.5)).forEach(side::add);
    // Noticed at once, while the other side's lease still has long to run.
    boolean resets = world.chance(0.6);
    world.tell("split " + side + " from the rest" + (resets ? ", resetting connections" : ""));
    world.split(side, resets);
  }

  private void rollingRestart() {
    for (NodeHost node : List.copyOf(cluster.nodes)) {
      boolean hasStandIn = cluster.nodes.size() > 1;
      workload.demandAnswersFrom(hasStandIn ? cluster.masters : List.of());
      now("terminate " + node, node::terminate);
      world.runUntil(() -> !node.isRunning(), 30_000);
      world.runFor(world.random.nextInt(1_000));
      node.start();
      cluster.awaitHealth();
    }
    workload.demandAnswersFrom(List.of());
    for (MasterHost master : cluster.masters) {
      now("bounce " + master, () -> bounce(master));
      cluster.awaitHealth();
    }
  }

  private void fullRestart() {
    cluster.masters.forEach(master -> soon("stop " + master, master::crash));
    cluster.nodes.forEach(node -> soon("terminate " + node, node::terminate));
    world.runUntil(() -> cluster.hosts().stream().noneMatch(Host::isRunning), 30_000);
    now("start all", cluster::startInAnyOrder);
  }

  private void mend() {
    workload.demandAnswersFrom(List.of());
    world.tell("mend");
    world.mendNetwork();
    for (Host host : world.hosts()) {
      host.skewMillis = 0;
      host.thaw();
      host.start();
    }
    assertThat(world.runUntil(() -> openOrders == 0, 120_000)).as("orders are done").isTrue();
    // Long enough for the suspicions of the episode to have run their course.
    world.runFor(2_000);
    cluster.awaitHealth();
    cluster.nodes.forEach(NodeHost::keepSnapshot);
  }

  private int tolerated() {
    return Math.min(cluster.shape.replicationFactor(), cluster.nodes.size()) - 1;
  }

  private void remove(NodeHost node) {
    world.tell("remove " + node);
    openOrders++;
    cluster.orderUntilDone(
        () -> Order.remove(node.address),
        () -> {
          cluster.nodes.remove(node);
          openOrders--;
        });
  }

  private void bounce(Host host) {
    host.crash();
    world.after(world.random.nextInt(world.chance(0.5) ? 50 : 3_000), host::start);
  }

  private void restore(NodeHost node, NodeHost.Snapshot snapshot) {
    bounce(node);
    node.disk = snapshot;
  }

  /** The median clock is right only if there are at least three. */
  private boolean skew(Host host) {
    if (cluster.shape.nodes() < 3 || cluster.nodes.size() < 3) {
      return false;
    }
    long millis = world.oneOf(List.of(-3_600_000L, -5_000L, 5_000L, 3_600_000L));
    soon(
        "skew " + host + " by " + millis,
        () -> {
          host.skewMillis = millis;
          if (world.chance(0.5)) {
            bounce(host);
          }
        });
    return true;
  }

  private void cutOff(Host host, List<? extends Host> others) {
    int way = world.random.nextInt(4);
    soon(
        "cut " + host + (way == 0 ? " to " : way == 1 ? " from " : " to and from ") + others,
        () -> {
          for (Host other : others) {
            if (way != 1) {
              world.cut(host, other);
            }
            if (way != 0) {
              world.cut(other, host);
            }
          }
        });
  }

  private void soon(String what, Runnable fault) {
    world.after(world.random.nextInt(1_800), () -> now(what, fault));
  }

  private void now(String what, Runnable fault) {
    world.tell(what);
    fault.run();
  }
}
