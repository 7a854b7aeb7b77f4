package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.auxiliary.membership.Announcer;
import io.ringcache.auxiliary.membership.NodeAgent;
import io.ringcache.auxiliary.membership.VoteStore;
import io.ringcache.auxiliary.replica.StoreScan;
import io.ringcache.auxiliary.store.RestoreGate;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.auxiliary.sync.Maintenance;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.entry.Found;
import io.ringcache.common.link.KeyTally;
import io.ringcache.common.link.LinkBytes;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.probe.LastStop;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.Feature;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** The production agent, replica and store, on a simulated disk. */
final class NodeHost extends Host implements VoteStore {
  static final int SNAPSHOT_MILLIS = 10_000;
  private final LinkBytes linkBytes = new LinkBytes();
  private static final int HANDOFF_MILLIS = 20_000;

  /** All that the disk holds. */
  record Snapshot(Voter.State voter, long syncedEpoch, List<Entry> entries, boolean running) {
    static final Snapshot EMPTY = new Snapshot(Voter.State.BLANK, 0, List.of(), false);
  }

  /** What can be wrong with the disk. */
  enum DiskFault {
    NONE,
    /** Nothing can be written, but files can be deleted. */
    FULL,
    /** Nothing can be changed at all. */
    READ_ONLY
  }

  final String zone;

  private final Shape shape;
  private final Cluster cluster;
  private final List<Address> masters;
  private final List<Snapshot> kept = new ArrayList<>();
  Snapshot disk = Snapshot.EMPTY;
  DiskFault diskFault = DiskFault.NONE;
  StoreLimits limits;
  Consumer<Request> beforeRequest = request -> {};
  UnaryOperator<Reply> tamper = reply -> reply;
  int loadMillis;
  private Store store;
  private NodeAgent agent;
  private SimulatedLinks links;
  private Voter.State voted;
  private long syncedWanted;
  private boolean behindItsLog;
  private boolean saveFailed;
  private int disowned;

  NodeHost(Cluster cluster, int number, List<Address> masters) {
    super(cluster.world, "aux" + number);
    this.cluster = cluster;
    this.shape = cluster.shape;
    this.zone = shape.zoneOf(number);
    this.masters = masters;
    this.limits = shape.limitsOfANode(world);
  }

  @Override
  void startProcess(Run process) {
    store =
        Store.observed(
            limits, world.random.nextLong(), shape.shards(), it -> cluster.onEvicted.accept(it));
    voted = disk.voter();
    syncedWanted = disk.syncedEpoch();
    boolean crashed = disk.running() && !world.sabotage.contains(Sabotage.NO_MARK_OF_A_CRASH);
    behindItsLog = crashed;
    if (canWrite()) {
      disk = new Snapshot(disk.voter(), disk.syncedEpoch(), disk.entries(), true);
    }
    disk.entries().forEach(store::install);
    links =
        new SimulatedLinks(
            process, (incarnation, broken) -> agent.maintenance().linkChanged(incarnation, broken));
    agent =
        new NodeAgent(
            new NodeAgent.Identity(name, zone, () -> 2, levels),
            store,
            new Saved(disk.voter(), syncedWanted, crashed ? LastStop.CRASH : LastStop.CLEAN),
            new NodeAgent.Dependencies(
                process, world.random, this, new Announcer(masters, this::announce), links::follow),
            new Maintenance.Dependencies(
                links, process, new ClusterTime(process), shape.copyBytesPerSecond()));
    process.after((long) loadMillis + world.random.nextInt(300), () -> agent.loaded(true));
    if (world.sabotage.contains(Sabotage.NO_KEY_FLOORS)) {
      forgetAtOnce(process);
    }
    process.after(SNAPSHOT_MILLIS, () -> snapshotEveryInterval(process));
  }

  @Override
  SimulatedLinks links() {
    return links;
  }

  NodeAgent agent() {
    return agent;
  }

  Store store() {
    return store;
  }

  Reply respond(long epoch, Request request) {
    beforeRequest.accept(request);
    if (request instanceof Request.Mutate || request instanceof Request.Replay) {
      assertThat(Feature.MUTATIONS.isIn(levels)).as("%s knows the frame", this).isTrue();
    }
    if (request instanceof Request.Mutate mutate) {
      Found before = store.peek(mutate.key(), Entry.MAX_VALUE_BYTES);
      Reply reply = serve(epoch, request);
      if (reply instanceof Reply.Mutated mutated) {
        cluster.onMutated.decided(
            mutate, mutated, before, store.peek(mutate.key(), Entry.MAX_VALUE_BYTES));
      }
      return reply;
    }
    if (request instanceof Request.Replay it && world.sabotage.contains(Sabotage.NO_BASE_CHECK)) {
      return serve(
          epoch,
          new Request.Replay(
              it.mutations(), store.versionToBeat(it.key()), it.atMillis(), it.result()));
    }
    return serve(epoch, request);
  }

  private Reply serve(long epoch, Request request) {
    if (request instanceof Request.Decide it && world.sabotage.contains(Sabotage.NO_CONDITIONS)) {
      return agent
          .replica()
          .respond(epoch, new Request.Decide(it.change(), Condition.ALWAYS, it.version()));
    }
    if (request instanceof Request.Barrier && world.sabotage.contains(Sabotage.NO_BARRIER)) {
      return new Reply.Written(Reply.Verdict.STORED, 0, false);
    }
    if (request instanceof Request.Barrier) {
      assertThat(Feature.BARRIER.isIn(levels)).as("%s knows the frame", this).isTrue();
    }
    if (request instanceof Request.TallyKeys
        || (request instanceof Request.ListKeys list && !list.pattern().isAll())) {
      assertThat(Feature.FILTERS_AND_TALLIES.isIn(levels)).as("%s knows the frame", this).isTrue();
    }
    if (request instanceof Request.Uses
        || request instanceof Request.PauseRestores
        || request instanceof Request.Verify
        || (request instanceof Request.ListKeys list && list.selection().onlyHot())) {
      assertThat(Feature.SHARED_USE.isIn(levels)).as("%s knows the frame", this).isTrue();
    }
    if (request instanceof Request.PauseRestores && world.sabotage.contains(Sabotage.NO_PAUSE)) {
      return new Reply.Written(Reply.Verdict.STORED, 0, false);
    }
    if (request instanceof Request.Verify it
        && world.sabotage.contains(Sabotage.NO_WITNESS)
        && store.peek(it.key(), 0) == null) {
      return new Reply.Unchanged();
    }
    Reply reply = linkBytes.respond(agent.replica(), epoch, request);
    if (reply instanceof Reply.Tallies it && world.sabotage.contains(Sabotage.NO_DIGESTS)) {
      return new Reply.Tallies(
          it.tallies().stream().map(tally -> new KeyTally(tally.keys(), 0, 0)).toList(),
          it.cursor());
    }
    return tamper.apply(reply);
  }

  /** Null stands for an error. */
  NodeStatus answer(Probe probe) {
    NodeStatus status =
        agent.objectionTo(probe).isEmpty() ? agent.answer(probe).orElse(null) : null;
    if (status != null && world.sabotage.contains(Sabotage.NO_RESYNC) && agent.view() != null) {
      return new NodeStatus(
          status.vote(),
          status.id(),
          status.zone(),
          status.linkPort(),
          status.maxValueBytes(),
          status.phase(),
          status.claimed(),
          agent.view().layoutEpoch(),
          status.epochAtStart(),
          status.highestVersion(),
          status.lastStop(),
          status.stats());
    }
    return status;
  }

  boolean isReady() {
    return agent.whyNotReady().isEmpty() || world.sabotage.contains(Sabotage.NO_READINESS);
  }

  /** What SIGTERM does. */
  void terminate() {
    Run process = run();
    Runnable stop =
        () -> {
          flush();
          if (canWrite()) {
            disk = new Snapshot(disk.voter(), disk.syncedEpoch(), disk.entries(), behindItsLog);
          }
          crash();
        };
    process.execute(() -> agent.leave(() -> process.after(0, stop)));
    process.after(HANDOFF_MILLIS, stop);
  }

  /** Copies the disk aside, as a backup would. */
  void keepSnapshot() {
    kept.add(disk);
  }

  Snapshot olderSnapshot() {
    return world.chance(0.5) || kept.isEmpty() ? disk : world.oneOf(kept);
  }

  void moveTo(Address newAddress) {
    address = newAddress;
    world.place(this);
  }

  List<Entry> entries() {
    List<Entry> entries = new ArrayList<>();
    long cursor = 0;
    do {
      Reply.Listing slice = StoreScan.list(store, cursor, listed -> true);
      slice.keys().forEach(it -> entries.add(store.peek(it.key(), Entry.MAX_VALUE_BYTES).entry()));
      cursor = slice.cursor();
    } while (cursor != 0);
    entries.sort(Comparator.comparingLong(Entry::version));
    return entries;
  }

  @Override
  public boolean save(Voter.State state) {
    voted = state;
    if (canWrite()) {
      disk = new Snapshot(state, disk.syncedEpoch(), disk.entries(), true);
    }
    return diskFault != DiskFault.READ_ONLY || disk.syncedEpoch() == 0;
  }

  @Override
  public void checkpoint(long layoutEpoch, Runnable then) {
    int disownedBefore = disowned;
    behindItsLog = false;
    run()
        .after(
            world.random.nextInt(50),
            () -> {
              // Checkpoints may end out of order here. A real disk takes them in order.
              syncedWanted =
                  disowned == disownedBefore ? Math.max(syncedWanted, layoutEpoch) : syncedWanted;
              flush();
              then.run();
            });
  }

  @Override
  public void disown() {
    disowned++;
    syncedWanted = 0;
    withdraw();
  }

  @Override
  public String problem() {
    return diskFault == DiskFault.NONE ? "" : "the disk is " + diskFault;
  }

  /** A mended disk holds nothing of use until the next snapshot, so the node is still faulty. */
  boolean hasSavedSinceItsDiskFailed() {
    return !saveFailed;
  }

  private void flush() {
    if (canWrite()) {
      disk = new Snapshot(voted, syncedWanted, entries(), true);
      saveFailed = false;
    }
  }

  /** As on a real disk, a failure ends in deleting the file that vouches for the rest. */
  private boolean canWrite() {
    if (diskFault != DiskFault.NONE) {
      saveFailed = true;
      withdraw();
    }
    return diskFault == DiskFault.NONE;
  }

  private void withdraw() {
    if (diskFault != DiskFault.READ_ONLY) {
      disk = new Snapshot(disk.voter(), 0, disk.entries(), disk.running());
    }
  }

  private void forgetAtOnce(Run process) {
    RestoreGate gate = new RestoreGate(store);
    gate.nextGeneration(false);
    gate.nextGeneration(false);
    process.after(5, () -> forgetAtOnce(process));
  }

  private void snapshotEveryInterval(Run process) {
    flush();
    process.after(SNAPSHOT_MILLIS, () -> snapshotEveryInterval(process));
  }

  private void announce(Address master, Consumer<Boolean> taken) {
    Address mine = address;
    call(
        master,
        MasterHost.class,
        host -> {
          host.membership().probeSoon(mine);
          return true;
        },
        answer -> taken.accept(answer.isPresent()));
  }
}
