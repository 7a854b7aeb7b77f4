package io.ringcache.master.control;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.compression.Codec;
import io.ringcache.common.entry.Versions;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.master.control.admission.ClusterBootstrap;
import io.ringcache.master.control.admission.DiscoveredNodes;
import io.ringcache.master.control.admission.NodeAdmission;
import io.ringcache.master.control.agreement.Election;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.agreement.PeerSelection;
import io.ringcache.master.control.planning.AdminCommand;
import io.ringcache.master.control.planning.AdminResult;
import io.ringcache.master.control.planning.PendingAdminCommands;
import io.ringcache.master.control.planning.ViewPlanner;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.control.probing.ProbeTarget;
import io.ringcache.master.control.probing.ProbeTarget.Heard;
import io.ringcache.master.control.probing.Prober;
import io.ringcache.master.control.probing.Role;
import io.ringcache.master.control.reporting.ClusterReport;
import io.ringcache.master.control.reporting.ClusterReporter;
import io.ringcache.master.control.reporting.MembershipLog;
import io.ringcache.master.control.routing.AwaitedKeys;
import io.ringcache.master.control.routing.RoutingPublisher;
import io.ringcache.master.data.coordinator.Routing;
import io.ringcache.master.data.coordinator.VersionClock;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A master's part in agreeing on views. Every event ends in one {@link #step}: learn from the
 * votes, renew the lease, run the election, make the next view, tell the coordinators, and probe
 * whoever is due. docs/architecture.md gives the argument for why this is safe.
 *
 * <p>It has no thread, socket or clock of its own. One thread calls it, except where noted.
 */
public final class Membership {
  private static final int TICKS_PER_IDLE_STEP = 4;

  /**
   * What membership needs from its process.
   *
   * @param onRouting told when the routing has changed in a way that a request may be waiting for
   * @param hotKeyHits see {@link MasterStatus#hotKeyHits}
   */
  public record Dependencies(
      Clock clock,
      ClusterTime time,
      VersionClock versions,
      Scheduler scheduler,
      Prober prober,
      RandomGenerator random,
      FeatureLevels levels,
      Consumer<View> onView,
      Runnable onRouting,
      DoubleSupplier hotKeyHits) {}

  private final Dependencies deps;
  private final MembershipState state;
  private final DiscoveredNodes discovered;
  private final NodeAdmission admission;
  private final PendingAdminCommands commands;
  private final Election election;
  private final ClusterBootstrap bootstrap;
  private final ProbeScheduler probes;
  private final PeerSelection peers;
  private final AwaitedKeys awaited;
  private final RoutingPublisher publisher;
  private final ClusterReporter reporter;
  private final MembershipLog membershipLog = new MembershipLog();

  private volatile boolean peerExpandsValues;
  private volatile boolean anyNodeCrowded;

  private @Nullable ViewPlanner planner;
  private long ticks;

  public Membership(MembershipSettings settings, Address address, Dependencies deps) {
    long incarnation = deps.random().nextLong(1, Long.MAX_VALUE);
    Voter voter =
        new Voter(
            incarnation, deps.levels(), deps.clock(), deps.time(), Voter.State.BLANK, this::follow);

    this.deps = deps;
    this.state = MembershipState.of(incarnation, address, settings, deps.clock(), voter);
    this.discovered = new DiscoveredNodes(state);
    this.admission = new NodeAdmission(state, discovered);
    this.commands = new PendingAdminCommands(state, admission);
    this.election = new Election(state, deps.random());
    this.bootstrap = new ClusterBootstrap(state, admission, deps.random());
    this.peers = new PeerSelection(state);
    this.awaited = new AwaitedKeys(state);
    this.publisher = new RoutingPublisher(state, awaited, deps.onRouting());
    this.probes =
        new ProbeScheduler(state, peers, admission, election, deps, this::outlook, this::step);
    this.reporter = new ClusterReporter(publisher, state, admission, election, deps.hotKeyHits());

    deps.scheduler().after(0, this::tick);
  }

  /** Any thread may ask. */
  public Routing routing() {
    return publisher.routing();
  }

  /**
   * Whether the other master, if there is one, said that it reads compressed values when it was
   * last heard. Any thread may ask.
   */
  public boolean peerExpandsValues() {
    return peerExpandsValues;
  }

  /** Any thread may ask. */
  public boolean isAnyNodeCrowded() {
    return anyNodeCrowded;
  }

  public ClusterReport report() {
    return reporter.report();
  }

  /** Where the other master is, if there is one and it answers. */
  public Optional<Address> answeringPeer() {
    return Optional.ofNullable(state.roster().peer())
        .filter(peer -> peer.current() != null)
        .map(ProbeTarget::address);
  }

  /** Why the sender must get no answer; empty if it may. */
  public String objectionTo(Probe probe) {
    String objection = state.voter().objectionTo(probe);
    String own = deps.levels().objectionTo(probe.view(), "this master");
    if (!objection.isEmpty() || !own.isEmpty()) {
      reporter.refused(objection + own);
    }
    if (!own.isEmpty()) {
      bootstrap.postpone();
    }
    return objection;
  }

  /** Answers another master. A lone master learns from this that it has a peer. */
  public MasterStatus answer(Probe probe) {
    peers.calledBy(probe.from());
    ProbeTarget<MasterStatus> peer = requireNonNull(state.roster().peer());
    if (probe.askBack() || peer.current() == null) {
      peer.hurry();
    }
    Vote vote = state.voter().answer(probe);
    // The vote may only count as that of a recovered master if it was one when it was cast.
    MasterStatus status =
        new MasterStatus(
            vote,
            state.address(),
            state.settings().zone(),
            outlook(),
            Codec.ZSTD.isAvailable(),
            deps.hotKeyHits().getAsDouble());
    step();
    return status;
  }

  /** A node has news, or holds another view than this master. */
  public void probeSoon(Address node) {
    state.roster().probeSoon(node, state.nowMillis());
    step();
  }

  /** A write waits for keys whose nodes have been away for REPLACE_AFTER. */
  public void needAwaitedKeys() {
    awaited.need();
    step();
  }

  public void linkChanged(long incarnation, boolean broken) {
    state.roster().linkChanged(incarnation, broken);
    step();
  }

  public void submit(AdminCommand command, Consumer<AdminResult> reply) {
    commands.take(command, reply);
    step();
  }

  /** Takes an answer of discovery: addresses, each with its zone or an empty one. */
  public void discovered(Map<Address, String> listed) {
    discovered.update(listed);
    step();
  }

  private MasterStatus.Outlook outlook() {
    return new MasterStatus.Outlook(
        election.role(),
        state.recovery().isComplete(),
        state.settings().prefersPrimary(),
        state.settings().replicationFactor(),
        state.settings().virtualNodes(),
        state.reach().reached(),
        state.reach().missed(),
        admission.strangers().stream().map(NodeAdmission.Applicant::address).toList(),
        awaited.areNeededHere(),
        publisher.readyEpoch());
  }

  private void tick() {
    deps.scheduler().after(state.timing().tickMillis(), this::tick);
    probes.excuseProbesAfterPause();
    // Most ticks find nothing due. The waits that step() watches over need not end on the dot.
    if (++ticks % TICKS_PER_IDLE_STEP == 0 || state.roster().isAnyoneDue(state.nowMillis())) {
      state.roster().prune(state.view(), state.nowMillis());
      step();
      membershipLog.note(reporter.problems());
      anyNodeCrowded =
          state
              .roster()
              .answers()
              .map(it -> it.stats().use())
              .anyMatch(it -> it != null && it.crowded());
    }
  }

  private void step() {
    probes.excuseProbesAfterPause();
    peers.step();
    state.recovery().step(state.isQuorumWaived());
    renewLease();

    election.step();
    if (state.view() == null) {
      foundCluster();
    }
    if (election.role() != Role.PRIMARY) {
      planner = null;
    } else if (planner == null) {
      planner = new ViewPlanner(state, admission, discovered, commands, awaited);
    }
    renewLease();
    plan();
    commands.settle(planner != null);
    Heard<MasterStatus> other = state.roster().peerHeard();
    peerExpandsValues =
        other == null ? state.roster().peer() == null : other.status().expandsValues();
    chooseVersionTag();
    publisher.publish();
    reporter.observe();
    probes.probeAllDue();
  }

  private void foundCluster() {
    View first = bootstrap.firstView(peers.masters());
    if (first != null && election.isFirstInLine()) {
      state.recovery().startFrom(first);
      election.becomeFounder();
    }
  }

  private void plan() {
    Placement placement = publisher.placement();
    if (planner != null && placement != null && state.lease().isHeld(state.nowMillis())) {
      View next = planner.next(placement, peers.masters());
      // A planned change can wait for the last one to be through, so that requests need not.
      if (next != null && !(next.overlaps() && publisher.isChangingOver())) {
        state.voter().offer(next, false);
        renewLease();
      }
    }
  }

  private void renewLease() {
    View view = state.view();
    if (view != null && state.recovery().isComplete()) {
      Vote own = state.voter().voteFor(view.id());
      if (state.lease().renew(view, own.confirmed(), own, state.nowMillis())) {
        state.voter().confirm(view.id());
      }
    }
  }

  private void follow(Voter.State vote) {
    View view = vote.view();
    Placement placement = publisher.placement();
    if (view != null && (placement == null || !placement.view().id().equals(view.id()))) {
      state.roster().meet(view, state.nowMillis());
      deps.onView().accept(view);
      publisher.follow(view);
    }
    if (view != null && vote.confirmed()) {
      membershipLog.note(view);
    }
  }

  /**
   * The masters' version tags must differ, also while they cannot hear each other. Most of a tag is
   * random, so that it also differs from that of an earlier incarnation.
   */
  private void chooseVersionTag() {
    View view = state.view();
    Heard<MasterStatus> peer = state.roster().peerHeard();
    long tag = state.incarnation();
    if (view != null
        && Feature.TAG_FROM_VIEW.isIn(view)
        && Collections.frequency(view.masters(), state.address()) == 1) {
      tag = (tag & ~1) | view.masters().indexOf(state.address());
    } else if (peer != null
        && ((tag ^ peer.vote().incarnation()) & Versions.TAG_MASK) == 0
        && tag < peer.vote().incarnation()) {
      tag = ~tag;
    }
    deps.versions().setTag((int) tag);
  }
}
