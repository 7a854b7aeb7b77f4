package io.ringcache.simulation;

import io.ringcache.common.settings.Address;
import java.util.ArrayList;
import java.util.List;

/** What can go wrong with one machine, or with the network. Each call picks one at random. */
final class Faults {
  private final Cluster cluster;
  private final World world;
  private boolean skewed;
  private int moves;

  Faults(Cluster cluster) {
    this.cluster = cluster;
    this.world = cluster.world;
  }

  void harm(NodeHost node) {
    switch (world.random.nextInt(10)) {
      case 0 -> world.soon("crash " + node, node::crash);
      case 1 -> world.soon("bounce " + node, node::bounce);
      case 2 -> world.soon("wipe " + node, () -> restore(node, NodeHost.Snapshot.EMPTY));
      case 3 -> {
        NodeHost.Snapshot old = node.olderSnapshot();
        world.soon("restore " + node + " from an old snapshot", () -> restore(node, old));
      }
      case 4 -> world.soon("move " + node, () -> move(node));
      case 5 -> world.soon("pause " + node, node::pause);
      case 6 -> cutOff(node, world.hosts());
      case 7 -> cutOff(node, List.of(world.oneOf(cluster.masters)));
      case 8 -> breakDisk(node);
      default -> skew(node);
    }
  }

  void harm(MasterHost master) {
    switch (world.random.nextInt(8)) {
      case 0 -> world.soon("crash " + master, master::crash);
      case 1 -> world.soon("bounce " + master, master::bounce);
      case 2 -> world.soon("pause " + master, master::pause);
      case 3 -> cutOff(master, world.hosts());
      case 4 -> cutOff(master, cluster.masters);
      case 5 -> cutOff(master, world.hosts().stream().filter(NodeHost.class::isInstance).toList());
      case 6 -> {
        cutOff(master, cluster.masters);
        world.soon("bounce " + master, master::bounce);
      }
      default -> skew(master);
    }
  }

  /** Any number of pauses, cuts and lost messages, but no crash of a node. */
  void upsetTheNetwork() {
    switch (world.random.nextInt(3)) {
      case 0 -> {
        double share = world.oneOf(List.of(0.01, 0.05, 0.2));
        world.now(
            "lose and delay " + share + " of all messages", () -> world.setUnreliability(share));
      }
      case 1 -> split();
      default -> {
        for (Host host : cluster.hosts()) {
          if (world.chance(0.3)) {
            cutOff(host, List.of(world.oneOf(cluster.hosts())));
          } else if (world.chance(0.2)) {
            world.soon("pause " + host, host::pause);
          }
        }
      }
    }
  }

  /** Two sides, with a master on each. */
  void split() {
    List<Host> side = new ArrayList<>(List.of(cluster.masters.get(0)));
    cluster.nodes.stream().filter(node -> world.chance(0.5)).forEach(side::add);
    // Noticed at once, while the other side's lease still has long to run.
    boolean resets = world.chance(0.6);
    world.note("split " + side + " from the rest" + (resets ? ", resetting connections" : ""));
    world.split(side, resets);
  }

  /** Ends every fault, and starts whatever is stopped. */
  void endAll() {
    world.note("end all faults");
    world.healNetwork();
    skewed = false;
    for (Host host : world.hosts()) {
      if (host instanceof NodeHost node) {
        node.diskFault = NodeHost.DiskFault.NONE;
      }
      host.skewMillis = 0;
      host.thaw();
      host.start();
    }
  }

  private void move(NodeHost node) {
    node.crash();
    node.moveTo(new Address(node.name, 2 + moves++));
    world.after(world.random.nextInt(1_500), node::start);
  }

  private static void restore(NodeHost node, NodeHost.Snapshot snapshot) {
    node.bounce();
    node.disk = snapshot;
  }

  private void breakDisk(NodeHost node) {
    NodeHost.DiskFault fault =
        world.chance(0.5) ? NodeHost.DiskFault.FULL : NodeHost.DiskFault.READ_ONLY;
    world.now("the disk of " + node + " is " + fault, () -> node.diskFault = fault);
    if (world.chance(0.5)) {
      world.soon("bounce " + node, node::bounce);
    }
  }

  /** The median clock is right only if there are at least three, and one of them is wrong. */
  private void skew(Host host) {
    if (skewed || cluster.shape.nodes() < 3 || cluster.nodes.size() < 3) {
      return;
    }
    skewed = true;
    long millis = world.oneOf(List.of(-3_600_000L, -5_000L, 5_000L, 3_600_000L));
    world.soon(
        "skew " + host + " by " + millis,
        () -> {
          host.skewMillis = millis;
          if (world.chance(0.5)) {
            host.bounce();
          }
        });
  }

  private void cutOff(Host host, List<? extends Host> others) {
    int way = world.random.nextInt(4);
    world.soon(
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
}
