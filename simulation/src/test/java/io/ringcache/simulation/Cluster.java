package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.entry.Entry;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.planning.AdminResult;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.control.reporting.ClusterReport;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The hosts of one simulated cluster, and what an operator can do with them. */
final class Cluster {
  private static final int VIRTUAL_NODES = 8;
  private static final int HEALING_MILLIS = 120_000;

  final World world;
  final Shape shape;
  final List<MasterHost> masters = new ArrayList<>();

  /** The nodes that should be members. */
  final List<NodeHost> nodes = new ArrayList<>();

  Consumer<Entry> onEvicted = entry -> {};
  Client.MutationWitness onMutated = (request, reply, before, after) -> {};
  Consumer<View> onView = view -> {};

  private int nodesMade;
  private int mastersMade;

  Cluster(World world, Shape shape) {
    this.world = world;
    this.shape = shape;
    for (int i = 0; i < shape.masters(); i++) {
      masters.add(newMaster());
    }
    for (int i = 0; i < shape.nodes(); i++) {
      newNode();
    }
    for (int i = 0; i < masters.size(); i++) {
      masters.get(i).configure(settings(i, shape.replicationFactor(), false));
    }
  }

  /** A healthy cluster, for a test with a script of its own. */
  static Cluster started(Shape shape, Set<Sabotage> sabotage) {
    Cluster cluster = new Cluster(new World(1, sabotage), shape);
    cluster.startInAnyOrder();
    cluster.awaitHealth();
    return cluster;
  }

  MembershipSettings settings(int master, int replicationFactor, boolean servesWithoutQuorum) {
    Address peer = masters.size() == 1 ? null : masters.get(1 - master).address;
    return settings(master, peer, replicationFactor, servesWithoutQuorum);
  }

  /** A master that names the given one as its peer, and that nobody has been told of. */
  MasterHost newMasterBeside(MasterHost peer) {
    MasterHost master = newMaster();
    master.configure(
        settings(1, peer == null ? null : peer.address, shape.replicationFactor(), false));
    return master;
  }

  private MasterHost newMaster() {
    MasterHost master = new MasterHost(this, "master" + mastersMade++);
    master.drift = shape.driftOfAClock(world);
    return master;
  }

  private MembershipSettings settings(
      int master, Address peer, int replicationFactor, boolean servesWithoutQuorum) {
    return new MembershipSettings(
        shape.zoneOf(master),
        master == 0,
        peer,
        nodes.stream().map(node -> node.address).toList(),
        replicationFactor,
        VIRTUAL_NODES,
        Duration.ofSeconds(1),
        Duration.ofMillis(shape.replaceAfterMillis()),
        servesWithoutQuorum);
  }

  /** A node that will register itself once it is started. */
  NodeHost newNode() {
    List<Address> registerWith = masters.stream().map(master -> master.address).toList();
    NodeHost node = new NodeHost(this, nodesMade++, registerWith);
    node.drift = shape.driftOfAClock(world);
    nodes.add(node);
    return node;
  }

  /** How many copies each key has. */
  int copies() {
    return Math.min(shape.replicationFactor(), nodes.size());
  }

  List<Host> hosts() {
    return Stream.<Host>concat(masters.stream(), nodes.stream()).toList();
  }

  void startInAnyOrder() {
    hosts().forEach(host -> world.after(world.random.nextInt(2_000), host::start));
    world.runFor(2_000);
  }

  Optional<MasterHost> primary() {
    return masters.stream().filter(Cluster::isPrimary).findFirst();
  }

  MasterHost standby() {
    return masters.stream().filter(master -> !isPrimary(master)).findFirst().orElseThrow();
  }

  Placement placement() {
    return primary().orElseThrow().membership().routing().placement();
  }

  NodeHost hostOf(Member member) {
    return (NodeHost) world.at(member.address());
  }

  /** Repeats an admin command until it is carried out, as an operator would. */
  void carryOut(AdminCommand command) {
    boolean[] done = {false};
    submitUntilDone(() -> command, () -> done[0] = true);
    assertThat(world.runUntil(() -> done[0], HEALING_MILLIS)).as("%s is done", command).isTrue();
  }

  void submitUntilDone(Supplier<AdminCommand> command, Runnable then) {
    boolean[] ended = {false};
    MasterHost master = world.oneOf(masters);
    Runnable again =
        () -> {
          if (!ended[0]) {
            ended[0] = true;
            submitUntilDone(command, then);
          }
        };
    Consumer<AdminResult> onResult =
        result -> {
          if (result.result() != AdminResult.Result.DONE) {
            world.after(200, again);
          } else if (!ended[0]) {
            ended[0] = true;
            then.run();
          }
        };
    if (master.isRunning()) {
      master.run().execute(() -> master.membership().submit(command.get(), onResult));
    }
    world.after(master.isRunning() ? 10_000 : 200, again);
  }

  /** Demands one primary, every node in sync, and both masters saying so. */
  void awaitHealth() {
    if (!world.runUntil(this::isHealthy, HEALING_MILLIS)) {
      List<ClusterReport> reports =
          masters.stream().filter(Host::isRunning).map(MasterHost::report).toList();
      throw new AssertionError("no progress: the cluster did not heal: " + reports);
    }
  }

  private boolean isHealthy() {
    if (!hosts().stream().allMatch(Host::isRunning)) {
      return false;
    }
    Set<Long> incarnations =
        nodes.stream().map(node -> node.agent().incarnation()).collect(Collectors.toSet());
    Set<Long> epochs = new HashSet<>();
    int primaries = 0;
    for (MasterHost master : masters) {
      Placement placement = master.membership().routing().placement();
      if (placement == null
          || !placement.view().members().stream().allMatch(Member::up)
          || !placement.view().members().stream()
              .map(Member::incarnation)
              .collect(Collectors.toSet())
              .equals(incarnations)
          || placement.view().serving().sites().size() != nodes.size()) {
        return false;
      }
      ClusterReport report = master.report();
      if (!report.status().equals(ClusterReport.HEALTHY)
          || !placement.view().masters().contains(master.address)) {
        return false;
      }
      epochs.add(report.epoch());
      primaries += report.role().equals("primary") ? 1 : 0;
    }
    return primaries == 1 && epochs.size() == 1;
  }

  private static boolean isPrimary(MasterHost master) {
    return master.isRunning() && master.report().role().equals("primary");
  }
}
