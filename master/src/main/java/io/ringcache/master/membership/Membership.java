package io.ringcache.master.membership;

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
import io.ringcache.master.coordinator.Routing;
import io.ringcache.master.coordinator.VersionClock;
import io.ringcache.master.membership.Contact.Heard;
import java.util.Collections;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A master's part in agreeing on views. Every event ends in one {@link #step}: learn from the
 * votes, renew the lease, hold or seek office, make the next view, tell the coordinators, and probe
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
   */
  public record Surroundings(
      Clock clock,
      ClusterTime time,
      VersionClock versions,
      Scheduler scheduler,
      Prober prober,
      RandomGenerator random,
      FeatureLevels levels,
      Consumer<View> onView,
      Runnable onRouting) {}

  private final Surroundings around;
  private final Situation at;
  private final Directory directory;
  private final Admission admission;
  private final Orders orders;
  private final Election election;
  private final Founding founding;
  private final Canvass canvass;
  private final Pairing pairing;
  private final AwaitedKeys awaited;
  private final Dispatch dispatch;
  private final Reporter reporter;
  private final Chronicle chronicle = new Chronicle();

  private volatile boolean peerExpandsValues;

  private @Nullable Planner planner;
  private long ticks;

  public Membership(MembershipSettings settings, Address address, Surroundings around) {
    long boot = around.random().nextLong(1, Long.MAX_VALUE);
    Voter voter =
        new Voter(
            boot, around.levels(), around.clock(), around.time(), Voter.State.BLANK, this::follow);

    this.around = around;
    this.at = Situation.of(boot, address, settings, around.clock(), voter);
    this.directory = new Directory(at);
    this.admission = new Admission(at, directory);
    this.orders = new Orders(at, admission);
    this.election = new Election(at, around.random());
    this.founding = new Founding(at, admission, around.random());
    this.pairing = new Pairing(at);
    this.awaited = new AwaitedKeys(at);
    this.dispatch = new Dispatch(at, awaited, around.onRouting());
    this.canvass =
        new Canvass(pairing, awaited, dispatch, around, at, admission, election, this::step);
    this.reporter = new Reporter(dispatch, at, admission, election);

    around.scheduler().after(0, this::tick);
  }

  /** Any thread may ask. */
  public Routing routing() {
    return dispatch.routing();
  }

  /**
   * Whether the other master, if there is one, said that it reads compressed values when it was
   * last heard. Any thread may ask.
   */
  public boolean peerExpandsValues() {
    return peerExpandsValues;
  }

  public ClusterReport report() {
    return reporter.report();
  }

  /** Where the other master is, if there is one and it answers. */
  public Optional<Address> answeringPeer() {
    return peer().filter(unused -> at.roster().peerNow() != null);
  }

  /** Why the sender must get no answer; empty if it may. */
  public String objectionTo(Probe probe) {
    String objection = at.voter().objectionTo(probe);
    String own = around.levels().objectionTo(probe.view(), "this master");
    if (!objection.isEmpty() || !own.isEmpty()) {
      reporter.refused(objection + own);
    }
    if (!own.isEmpty()) {
      founding.putOff();
    }
    return objection;
  }

  /** Answers another master. A lone master learns from this that it has a peer. */
  public MasterStatus answer(Probe probe) {
    pairing.calledBy(probe.from());
    Contact<MasterStatus> peer = requireNonNull(at.roster().peer());
    if (probe.askBack() || peer.current() == null) {
      peer.hurry();
    }
    Vote vote = at.voter().answer(probe);
    // The vote may only count as that of a recovered master if it was one when it was cast.
    MasterStatus status =
        new MasterStatus(
            vote, at.address(), at.settings().zone(), canvass.outlook(), Codec.ZSTD.isAvailable());
    step();
    return status;
  }

  /** A node has news, or holds another view than this master. */
  public void probeSoon(Address node) {
    at.roster().want(node, at.nowMillis());
    at.roster().hurry(node);
    step();
  }

  /** A write waits for keys whose nodes have been away for REPLACE_AFTER. */
  public void needAwaitedKeys() {
    awaited.need();
    step();
  }

  public void linkChanged(long boot, boolean broken) {
    at.roster().linkChanged(boot, broken);
    step();
  }

  public void order(Order order, Consumer<Receipt> reply) {
    orders.take(order, reply);
    step();
  }

  /** Takes an answer of discovery: addresses, each with its zone or an empty one. */
  public void discovered(Map<Address, String> listed) {
    directory.update(listed);
    step();
  }

  private void tick() {
    around.scheduler().after(at.timing().tickMillis(), this::tick);
    canvass.excuseProbesAfterPause();
    // Most ticks find nothing due. The waits that step() watches over need not end on the dot.
    if (++ticks % TICKS_PER_IDLE_STEP == 0 || at.roster().isAnyoneDue(at.nowMillis())) {
      at.roster().prune(at.voter().view(), at.nowMillis());
      step();
      chronicle.note(reporter.problems());
    }
  }

  private void step() {
    canvass.excuseProbesAfterPause();
    pairing.step();
    at.recovery().step(at.isQuorumWaived());
    renewLease();

    election.step();
    if (at.voter().view() == null) {
      found();
    }
    if (election.role() != Role.PRIMARY) {
      planner = null;
    } else if (planner == null) {
      planner =
          new Planner(at, admission, directory, orders, awaited, requireNonNull(at.voter().view()));
    }
    renewLease();
    plan();
    orders.settle(planner != null);
    Heard<MasterStatus> other = at.roster().peerHeard();
    peerExpandsValues = other == null ? peer().isEmpty() : other.status().expandsValues();
    retag();
    dispatch.publish();
    reporter.observe();
    canvass.probeAllDue();
  }

  private void found() {
    View first = founding.firstView(pairing.masters());
    if (first != null && election.isFirstInLine()) {
      at.recovery().found(first);
      election.found();
    }
  }

  private void plan() {
    Placement placement = dispatch.placement();
    if (planner != null && placement != null && at.lease().isHeld(at.nowMillis())) {
      View next = planner.next(placement, pairing.masters());
      // A planned change can wait for the last one to be through, so that requests need not.
      if (next != null && !(next.overlaps() && dispatch.isChangingOver())) {
        at.voter().offer(next, false);
        renewLease();
      }
    }
  }

  private void renewLease() {
    View view = at.voter().view();
    if (view != null && at.recovery().isComplete()) {
      Vote own = at.voter().voteFor(view.stamp());
      if (at.lease().renew(view, own.confirmed(), own, at.nowMillis())) {
        at.voter().confirm(view.stamp());
      }
    }
  }

  private void follow(Voter.State state) {
    View view = state.view();
    Placement placement = dispatch.placement();
    if (view != null && (placement == null || !placement.view().stamp().equals(view.stamp()))) {
      at.roster().meet(view, at.nowMillis());
      around.onView().accept(view);
      dispatch.follow(view);
    }
    if (view != null && state.confirmed()) {
      chronicle.note(view);
    }
  }

  /**
   * The masters' tags must differ, also while they cannot hear each other. Most of a tag is random,
   * so that it also differs from that of an earlier run.
   */
  private void retag() {
    View view = at.voter().view();
    Heard<MasterStatus> peer = at.roster().peerHeard();
    long tag = at.boot();
    if (view != null
        && Feature.TAG_FROM_VIEW.isIn(view)
        && Collections.frequency(view.masters(), at.address()) == 1) {
      tag = (tag & ~1) | view.masters().indexOf(at.address());
    } else if (peer != null
        && ((tag ^ peer.vote().boot()) & Versions.TAG_MASK) == 0
        && tag < peer.vote().boot()) {
      tag = ~tag;
    }
    around.versions().setTag((int) tag);
  }

  private Optional<Address> peer() {
    return Optional.ofNullable(at.roster().peer()).map(Contact::address);
  }
}
