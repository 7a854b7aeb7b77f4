package io.ringcache.simulation;

import io.ringcache.cache.Cache;
import io.ringcache.cache.CacheException;
import io.ringcache.cache.Keyspace;
import io.ringcache.cache.MutationReport;
import io.ringcache.cache.ResultSink;
import io.ringcache.cache.WriteOutcome;
import io.ringcache.cache.update.Updates;
import io.ringcache.common.entry.Bytes;
import io.ringcache.common.entry.Change;
import io.ringcache.common.entry.Condition;
import io.ringcache.common.entry.Found;
import io.ringcache.common.entry.KeyPattern;
import io.ringcache.common.entry.Mutation;
import io.ringcache.common.link.Reply;
import io.ringcache.common.link.Request;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.master.control.Membership;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.planning.AdminResult;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.control.probing.Prober;
import io.ringcache.master.control.probing.Timing;
import io.ringcache.master.control.reporting.ClusterReport;
import io.ringcache.master.data.coordinator.Coordinator;
import io.ringcache.master.data.coordinator.Routing;
import io.ringcache.master.data.coordinator.VersionClock;
import io.ringcache.master.data.hotkeys.HotKeyCache;
import io.ringcache.master.data.hotkeys.HotKeyLeases;
import io.ringcache.master.data.hotkeys.HotKeyPeer;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/** The production membership and coordinator. */
final class MasterHost extends Host implements Prober, HotKeyPeer, Cache, Keyspace {
  RandomGenerator random = world.random;

  private final Cluster cluster;

  private HotKeyCache hotKeys;
  private HotKeyLeases leases;
  private MembershipSettings settings;
  private Membership membership;
  private Coordinator coordinator;
  private SimulatedLinks links;
  private ClusterTime time;
  private Updates updates;

  MasterHost(Cluster cluster, String name) {
    super(cluster.world, name);
    this.cluster = cluster;
  }

  void configure(MembershipSettings newSettings) {
    settings = newSettings;
  }

  MembershipSettings settings() {
    return settings;
  }

  @Override
  void startProcess(Run process) {
    time = new ClusterTime(process);
    VersionClock versions = new VersionClock(time);
    links =
        new SimulatedLinks(
            process, (incarnation, broken) -> membership.linkChanged(incarnation, broken));
    membership =
        new Membership(
            settings,
            address,
            new Membership.Dependencies(
                process,
                time,
                versions,
                process,
                this,
                random,
                levels,
                this::follow,
                () -> process.after(0, () -> coordinator.wake()),
                () -> hotKeys.recentHits()));
    Consumer<Member> probe = node -> process.after(0, () -> membership.probeSoon(node.address()));
    long patienceMillis = Timing.of(settings).patienceMillis();
    updates = new Updates(this, patienceMillis);
    HotKeyCache.Dependencies deps =
        new HotKeyCache.Dependencies(
            () -> address, () -> routing().masters(), process, process, this);
    hotKeys = new HotKeyCache(cluster.shape.hotKeys() ? 2 : 0, deps);
    leases = new HotKeyLeases(deps);
    coordinator =
        new Coordinator(
            world.sabotage.contains(Sabotage.NO_EARLIER_READERS) ? this::sendWithoutPeeking : links,
            process,
            new Coordinator.Dependencies(
                this::routing,
                process,
                time,
                versions,
                probe,
                () -> process.after(0, () -> membership.needAwaitedKeys()),
                patienceMillis,
                settings.zone(),
                () -> membership.isAnyNodeCrowded(),
                hotKeys,
                leases));
  }

  @Override
  SimulatedLinks links() {
    return links;
  }

  Membership membership() {
    return membership;
  }

  HotKeyCache hotKeys() {
    return hotKeys;
  }

  Updates updates() {
    return updates;
  }

  Coordinator coordinator() {
    return coordinator;
  }

  boolean knowsTheTime() {
    return membership.routing().allowsReadsAt(run().monotonicMillis());
  }

  /** Changes whenever a write that is under way may have to be sent again. */
  long disturbances() {
    return membership.routing().epoch() + links.losses;
  }

  ClusterReport report() {
    return membership.report();
  }

  @Override
  public void probeNode(Address node, Probe probe, Consumer<Optional<NodeStatus>> callback) {
    call(node, NodeHost.class, host -> host.answer(probe), callback);
  }

  @Override
  public void probeMaster(Address master, Probe probe, Consumer<Optional<MasterStatus>> callback) {
    call(
        master,
        MasterHost.class,
        host -> host.membership.objectionTo(probe).isEmpty() ? host.membership.answer(probe) : null,
        callback);
  }

  @Override
  public void askLease(Address master, List<Bytes> keys, Consumer<List<Bytes>> granted) {
    call(
        master,
        MasterHost.class,
        host -> host.leases.grant(address, keys),
        answer -> granted.accept(answer.orElse(List.of())));
  }

  @Override
  public void revoke(Address master, List<Bytes> keys, Runnable confirmed) {
    Function<MasterHost, Boolean> giveUp =
        host -> {
          host.hotKeys.onRevoke(world.sabotage.contains(Sabotage.NO_REVOCATION) ? List.of() : keys);
          return true;
        };
    call(master, MasterHost.class, giveUp, answer -> answer.ifPresent(unused -> confirmed.run()));
  }

  @Override
  public long nowMillis() {
    return time.nowMillis();
  }

  @Override
  public void readEach(List<Bytes> keys, int maxValueBytes, ResultSink<Optional<Found>> sink) {
    run().execute(() -> coordinator.readEach(keys, maxValueBytes, sink));
  }

  @Override
  public CompletableFuture<WriteOutcome> write(Change change, Condition condition) {
    if (world.sabotage.contains(Sabotage.NO_FINAL_MISS)
        && change instanceof Change.Delete
        && condition.equals(Condition.ABSENT)) {
      return CompletableFuture.completedFuture(new WriteOutcome(true, false, 0));
    }
    return submit(result -> coordinator.write(change, condition, result));
  }

  @Override
  public CompletableFuture<Optional<MutationReport>> mutate(Bytes key, List<Mutation> mutations) {
    return submit(result -> coordinator.mutate(key, mutations, result));
  }

  @Override
  public void writeEach(List<Change> changes, ResultSink<WriteOutcome> sink) {
    run().execute(() -> coordinator.writeEach(changes, sink));
  }

  @Override
  public CompletableFuture<Page> scan(KeyPattern pattern, long cursor, int count) {
    return submit(result -> coordinator.scan(pattern, cursor, count, result));
  }

  @Override
  public CompletableFuture<Long> count() {
    return submit(coordinator::count);
  }

  @Override
  public CompletableFuture<Long> purge(Bytes prefix) {
    return submit(result -> coordinator.purge(prefix, result));
  }

  /** Only the primary can do it: a simulated standby passes no admin command on. */
  @Override
  public CompletableFuture<Void> flush() {
    return this.<AdminResult>submit(
            result -> membership.submit(AdminCommand.FLUSH, result::complete))
        .thenAccept(
            result -> {
              if (result.result() != AdminResult.Result.DONE) {
                throw new CacheException(CacheException.Kind.UNAVAILABLE, result.message());
              }
            });
  }

  <T> CompletableFuture<T> submit(Consumer<CompletableFuture<T>> task) {
    CompletableFuture<T> result = new CompletableFuture<>();
    run().execute(() -> task.accept(result));
    return result;
  }

  private void sendWithoutPeeking(
      Member node, long epoch, Request request, Consumer<Reply> callback) {
    boolean peeks = request instanceof Request.Get get && !get.countsAsUse();
    links.send(node, epoch, request, reply -> callback.accept(peeks ? new Reply.Absent() : reply));
  }

  private void follow(View view) {
    links.follow(view);
    cluster.onView.accept(view);
    world.note(name + " accepts " + describe(view));
  }

  private static String describe(View view) {
    StringBuilder text = new StringBuilder("view ").append(view.epoch());
    for (Member member : view.members()) {
      text.append(' ').append(member.id()).append('=').append(member.health());
      text.append(view.serving().contains(member.id()) ? "" : "/not-serving");
      text.append(view.target().contains(member.id()) ? "" : "/not-target");
    }
    return text.toString();
  }

  /** The primary leaves the former view without a word, and the standby stays in it. */
  private Routing.Overlap overlapEndedByThePrimary(Routing real) {
    return settings.prefersPrimary()
        ? Routing.Overlap.NONE
        : new Routing.Overlap(real.overlap().endMillis(), false);
  }

  private Routing routing() {
    Routing real = membership.routing();
    if (world.sabotage.isEmpty()) {
      return real;
    }
    if (real.awaitedKeysMiss() && world.sabotage.contains(Sabotage.NO_WAIT_FOR_A_WRITE)) {
      run().after(0, membership::needAwaitedKeys);
    }
    boolean endless = world.sabotage.contains(Sabotage.NO_LEASE) && real.leaseEndMillis() > 0;
    boolean hasty = world.sabotage.contains(Sabotage.NO_WAIT_FOR_OLD_LEASE);
    return new Routing(
        real.placement(),
        endless ? Long.MAX_VALUE : real.leaseEndMillis(),
        hasty ? 0 : real.writesFromMillis(),
        real.former(),
        world.sabotage.contains(Sabotage.NO_CHANGEOVER)
            ? overlapEndedByThePrimary(real)
            : real.overlap(),
        real.awaitedKeysMiss(),
        real.trouble(),
        real.hopeless());
  }
}
