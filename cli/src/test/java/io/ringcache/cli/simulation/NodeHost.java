package io.ringcache.cli.simulation;

import io.ringcache.auxiliary.membership.Agent;
import io.ringcache.auxiliary.membership.Announcer;
import io.ringcache.auxiliary.membership.Keeper;
import io.ringcache.auxiliary.replica.Slices;
import io.ringcache.auxiliary.store.Store;
import io.ringcache.auxiliary.store.StoreLimits;
import io.ringcache.auxiliary.sync.Upkeep;
import io.ringcache.common.entry.Entry;
import io.ringcache.common.link.Reply;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.ClusterTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/** The production agent, replica and store, on a simulated disk. */
final class NodeHost extends Host implements Keeper {
  final String zone;
  private static final int SNAPSHOT_MILLIS = 10_000;
  private static final int HANDOFF_MILLIS = 20_000;

  /** All that the disk holds. */
  record Snapshot(Voter.State voter, long syncedEpoch, List<Entry> entries) {
    static final Snapshot EMPTY = new Snapshot(Voter.State.BLANK, 0, List.of());
  }

  private final Shape shape;
  private final List<Address> masters;
  private final List<Snapshot> kept = new ArrayList<>();
  Snapshot disk = Snapshot.EMPTY;
  int loadMillis;
  private Store store;
  private Agent agent;
  private SimulatedLinks links;
  private int disowned;

  NodeHost(World world, int number, Shape shape, List<Address> masters) {
    super(world, "aux" + number);
    this.zone = shape.zoneOf(number);
    this.shape = shape;
    this.masters = masters;
  }

  @Override
  void boot(Run process) {
    store = Store.onHeap(new StoreLimits(64 << 10, shape.maxEntries()), world.random.nextLong());
    disk.entries().forEach(store::install);
    links = new SimulatedLinks(process, (boot, broken) -> agent.upkeep().linkChanged(boot, broken));
    agent =
        new Agent(
            new Agent.Identity(name, zone, () -> 2),
            store,
            new Saved(disk.voter(), disk.syncedEpoch()),
            new Agent.Surroundings(
                process, world.random, this, new Announcer(masters, this::announce), links::follow),
            new Upkeep.Means(links, process, new ClusterTime(process), shape.copyBytesPerSecond()));
    process.after((long) loadMillis + world.random.nextInt(300), () -> agent.loaded(true));
    process.after(SNAPSHOT_MILLIS, () -> snapshotEveryInterval(process));
  }

  @Override
  SimulatedLinks links() {
    return links;
  }

  Agent agent() {
    return agent;
  }

  Store store() {
    return store;
  }

  NodeStatus answer(Probe probe) {
    NodeStatus status = agent.answer(probe);
    if (world.sabotage.contains(Sabotage.NO_RESYNC) && agent.view() != null) {
      return new NodeStatus(
          status.vote(),
          status.id(),
          status.zone(),
          status.linkPort(),
          status.maxValueBytes(),
          status.phase(),
          status.claimed(),
          agent.view().layoutEpoch(),
          status.epochAtBoot(),
          status.highestVersion(),
          status.figures());
    }
    return status;
  }

  /** What SIGTERM does. */
  void terminate() {
    Run process = run();
    Runnable stop =
        () -> {
          flush();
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
      Reply.Listing slice = Slices.list(store, cursor, listed -> true);
      slice.keys().forEach(it -> entries.add(store.peek(it.key(), Entry.MAX_VALUE_BYTES).entry()));
      cursor = slice.cursor();
    } while (cursor != 0);
    entries.sort(Comparator.comparingLong(Entry::version));
    return entries;
  }

  @Override
  public void save(Voter.State state) {
    disk = new Snapshot(state, disk.syncedEpoch(), disk.entries());
  }

  @Override
  public void checkpoint(long layoutEpoch, Runnable then) {
    int disownedBefore = disowned;
    run()
        .after(
            world.random.nextInt(50),
            () -> {
              long synced = disowned == disownedBefore ? layoutEpoch : disk.syncedEpoch();
              disk = new Snapshot(disk.voter(), Math.max(synced, disk.syncedEpoch()), entries());
              then.run();
            });
  }

  @Override
  public void disown() {
    disowned++;
    disk = new Snapshot(disk.voter(), 0, disk.entries());
  }

  @Override
  public String problem() {
    return "";
  }

  private void flush() {
    disk = new Snapshot(disk.voter(), disk.syncedEpoch(), entries());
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
