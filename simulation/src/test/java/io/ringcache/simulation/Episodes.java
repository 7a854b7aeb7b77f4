package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.view.FeatureLevels;
import io.ringcache.master.control.planning.AdminCommand;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * The sequences of faults that a schedule is made of. Each starts from a healthy cluster, and all
 * faults end after it. Unless it tells {@link Losses} otherwise, it may cost no entry.
 */
final class Episodes {
  /** The longest that the network holds a message back. */
  private static final int LANDING_MILLIS = 4_000;

  private final Cluster cluster;
  private final World world;
  private final Workload workload;
  private final Faults faults;
  private final Losses losses;
  private final Restarts restarts;
  private int pendingCommands;

  Episodes(Cluster cluster, Workload workload) {
    this.cluster = cluster;
    this.world = cluster.world;
    this.workload = workload;
    this.faults = new Faults(cluster);
    this.losses = new Losses(cluster, workload.history);
    this.restarts = new Restarts(cluster, workload, losses);
  }

  void runOne() {
    if (cluster.masters.size() == 1 && world.chance(0.4)) {
      addMaster();
    }
    // On a busy machine views take long to agree, and much happens while they overlap.
    boolean busy = world.chance(0.3);
    cluster.hosts().forEach(host -> host.probeDelayMillis = busy ? world.random.nextInt(250) : 0);
    int dice = world.random.nextInt(100);
    if (dice < 16) {
      kills();
    } else if (dice < 52) {
      promisedFaults();
    } else if (dice < 70) {
      chaos();
    } else if (dice < 73) {
      joinBesideAFlappingNode();
    } else if (dice < 80) {
      changeMasters();
    } else if (dice < 85) {
      restarts.rolling();
    } else {
      restarts.whole();
    }
    heal();
  }

  /** The level must stay while a process is behind it, also for a newcomer, and then rise. */
  void upgrade() {
    if (world.chance(0.5)) {
      addNode();
      cluster.awaitHealth();
    }
    assertThat(cluster.placement().view().level()).isEqualTo(FeatureLevels.FIRST.highest());
    restarts.rolling();
    heal();
    assertThat(cluster.placement().view().level())
        .as("no progress: the level")
        .isEqualTo(FeatureLevels.CURRENT.highest());
  }

  /** No request at a master that lives may fail. */
  private void kills() {
    List<MasterHost> spared = new ArrayList<>(cluster.masters);
    boolean killsNode = cluster.copies() > 1 && world.chance(0.7);
    boolean quorumHolds = !killsNode || cluster.nodes.size() > 2;
    if (spared.size() == 2 && quorumHolds && world.chance(0.6)) {
      MasterHost victim = spared.remove(world.random.nextInt(2));
      world.soon("kill " + victim, () -> killInTheMiddleOfWrites(victim, spared.get(0)));
    }
    if (killsNode) {
      NodeHost victim = world.oneOf(cluster.nodes);
      world.soon("kill " + victim, victim::crash);
    }
    workload.demandAnswersFrom(spared);
    world.runFor(12_000);
  }

  /** The other master then takes up those keys, which nobody else is likely to write. */
  private void killInTheMiddleOfWrites(MasterHost master, MasterHost other) {
    for (String key : Workload.KEYS.subList(Workload.KEYS.size() - 4, Workload.KEYS.size())) {
      Workload.Kind kind = world.chance(0.5) ? Workload.Kind.INCREMENT : Workload.Kind.MUTATE;
      workload.send(kind, master, key);
      world.after(100, () -> workload.send(kind, other, key));
    }
    world.after(world.random.nextInt(12), master::crash);
  }

  /** Fewer nodes fail than there are copies, and at most one master, while an operator is busy. */
  private void promisedFaults() {
    List<NodeHost> candidates = new ArrayList<>(cluster.nodes);
    int faulty = world.chance(0.8) ? cluster.copies() - 1 : 0;
    if (cluster.nodes.size() > cluster.shape.replicationFactor() && world.chance(0.2)) {
      remove(world.oneOf(cluster.nodes));
    } else if (cluster.nodes.size() < 6 && world.chance(0.35)) {
      candidates.add(addNode());
    }
    if (world.chance(0.15)) {
      world.soon("a busy moment", this::flushInTheMiddleOfWrites);
    }
    if (world.chance(0.3)) {
      purgeSoon();
    }
    for (int i = 0; i < faulty; i++) {
      faults.harm(candidates.remove(world.random.nextInt(candidates.size())));
    }
    if (world.chance(0.5)) {
      faults.harm(world.oneOf(cluster.masters));
    }
    world.runFor(2_000 + world.random.nextInt(world.chance(0.3) ? 14_000 : 5_000));
  }

  private void flushInTheMiddleOfWrites() {
    for (String key : Workload.KEYS.subList(4, 10)) {
      Workload.Kind kind = world.chance(0.5) ? Workload.Kind.EXPIRE : Workload.Kind.MUTATE;
      workload.send(kind, world.oneOf(cluster.masters), key);
    }
    world.after(world.random.nextInt(8), workload::flush);
  }

  private void purgeSoon() {
    world.after(
        world.random.nextInt(6_000),
        () ->
            workload.send(
                Workload.Kind.PURGE, world.oneOf(cluster.masters), world.oneOf(Workload.KEYS)));
  }

  /** Any number of faults at once, since none may ever cause a wrong answer. */
  private void chaos() {
    if (cluster.shape.replaceAfterMillis() < 30_000) {
      losses.allowAbsence(true);
    }
    if (cluster.nodes.size() < 6 && world.chance(0.15)) {
      addNode();
    }
    for (int round = 1 + world.random.nextInt(3); round > 0; round--) {
      world.healNetwork();
      cluster.hosts().forEach(Host::thaw);
      faults.upsetTheNetwork();
      if (world.chance(0.15)) {
        MasterHost master = world.oneOf(cluster.masters);
        world.soon("bounce " + master, master::bounce);
      } else if (world.chance(0.1)) {
        world.soon("a busy moment", this::flushInTheMiddleOfWrites);
      }
      world.runFor(2_000 + world.random.nextInt(5_000));
    }
  }

  /** The join must end while the node is still flapping. */
  private void joinBesideAFlappingNode() {
    if (cluster.copies() < 2 || cluster.nodes.size() > 5) {
      return;
    }
    NodeHost flapping = world.oneOf(cluster.nodes);
    NodeHost newcomer = addNode();
    BooleanSupplier joined =
        () ->
            cluster.primary().isPresent()
                && cluster.placement().view().serving().contains(newcomer.name);
    for (int round = 0; !joined.getAsBoolean(); round++) {
      assertThat(round).as("no progress: the rounds of flapping that a join takes").isLessThan(8);
      world.now("pause " + flapping, flapping::pause);
      world.runFor(4_000);
      flapping.thaw();
      world.runUntil(joined, 3_000);
    }
  }

  /** The first master is not told, and learns of the second from its probes. */
  private void addMaster() {
    MasterHost second = cluster.newMasterBeside(cluster.masters.get(0));
    cluster.masters.add(second);
    world.now("add " + second, second::start);
    for (int i = 0; i < 20; i++) {
      world.after(100L * i, () -> workload.send(Workload.Kind.SET, second, Workload.KEYS.get(0)));
    }
    world.runFor(2_000);
    cluster.awaitHealth();
  }

  /** A master at a new address starts beside the others, or in the place of one that is gone. */
  private void changeMasters() {
    MasterHost old = world.oneOf(cluster.masters);
    MasterHost other = cluster.masters.stream().filter(it -> it != old).findAny().orElse(null);
    MasterHost fresh = cluster.newMasterBeside(other);
    if (other != null && world.chance(0.5)) {
      workload.outsiders.add(fresh);
      workload.demandAnswersFrom(cluster.masters);
      world.now("start a third master, " + fresh, fresh::start);
      world.runFor(6_000);
      workload.demandAnswersFrom(List.of());
      world.retire(fresh);
      workload.outsiders.clear();
    } else {
      world.now("replace " + old + " with " + fresh, () -> world.retire(old));
      cluster.masters.set(cluster.masters.indexOf(old), fresh);
      world.soon("start " + fresh, fresh::start);
      world.runFor(2_000);
    }
  }

  private void heal() {
    workload.demandAnswersFrom(List.of());
    faults.endAll();
    assertThat(world.runUntil(() -> pendingCommands == 0, 120_000))
        .as("no progress: admin commands")
        .isTrue();

    Runnable landed = workload.history.onceFailedWritesHaveLanded();
    world.after(LANDING_MILLIS, landed);
    // Long enough for the suspicions of the episode to have run their course.
    world.runFor(2_000);
    cluster.awaitHealth();
    losses.close();
    workload.setReadsOnly(false);
    cluster.nodes.forEach(NodeHost::keepSnapshot);
  }

  private NodeHost addNode() {
    NodeHost newcomer = cluster.newNode();
    world.now("add " + newcomer, newcomer::start);
    return newcomer;
  }

  private void remove(NodeHost node) {
    world.note("remove " + node);
    pendingCommands++;
    cluster.submitUntilDone(
        () -> AdminCommand.remove(node.address),
        () -> {
          cluster.nodes.remove(node);
          pendingCommands--;
        });
  }
}
