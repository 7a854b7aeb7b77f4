package io.ringcache.master.membership;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.compression.Codec;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.master.coordinator.Routing;
import io.ringcache.master.coordinator.VersionClock;
import io.ringcache.master.membership.Contact.Heard;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import java.util.stream.Stream;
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

  /** What membership needs from its process. */
  public record Surroundings(
      Clock clock,
      ClusterTime time,
      VersionClock versions,
      Scheduler scheduler,
      Prober prober,
      RandomGenerator random,
      Consumer<View> onView) {}

  private final Address address;
  private final Surroundings around;
  private final Situation at;
  private final Directory directory;
  private final Admission admission;
  private final Orders orders;
  private final Election election;
  private final Founding founding;
  private final Canvass canvass;
  private final Reporter reporter;
  private final Chronicle chronicle = new Chronicle();

  private volatile Routing routing = Routing.STARTING;
  private volatile boolean peerExpandsValues;
  private @Nullable Placement placement;
  private @Nullable Planner planner;
  private long ticks;

  public Membership(MembershipSettings settings, Address address, Surroundings around) {
    long boot = around.random().nextLong(1, Long.MAX_VALUE);
    Voter voter = new Voter(boot, around.clock(), around.time(), Voter.State.BLANK, this::follow);
    this.address = address;
    this.around = around;
    this.at = Situation.of(boot, settings, around.clock(), voter);
    this.directory = new Directory(at);
    this.admission = new Admission(at, directory);
    this.orders = new Orders(at, admission);
    this.election = new Election(at, around.random());
    this.founding = new Founding(at, admission, around.random());
    this.canvass = new Canvass(address, around, at, admission, election, this::step);
    this.reporter = new Reporter(address, at, admission, election);

    around.scheduler().after(0, this::tick);
  }

  /** Any thread may ask. */
  public Routing routing() {
    return routing;
  }

  /**
   * Whether the other master, if there is one, said that it reads compressed values when it was
   * last heard. Any thread may ask.
   */
  public boolean peerExpandsValues() {
    return peerExpandsValues;
  }

  public ClusterReport report() {
    return reporter.report(routing);
  }

  /** Where the other master is, if there is one and it answers. */
  public Optional<Address> answeringPeer() {
    return peer().filter(unused -> at.roster().peerNow() != null);
  }

  /** Answers the other master. A lone master learns from this that it has a peer. */
  public MasterStatus answer(Probe probe) {
    if (at.roster().peer() == null) {
      at.roster().setPeer(probe.from(), at.nowMillis());
    }
    Contact<MasterStatus> peer = requireNonNull(at.roster().peer());
    if (probe.askBack() || peer.current() == null) {
      peer.hurry();
    }
    Vote vote = at.voter().answer(probe);
    // The vote may only count as that of a recovered master if it was one when it was cast.
    MasterStatus status =
        new MasterStatus(
            vote, address, at.settings().zone(), canvass.outlook(), Codec.ZSTD.isAvailable());
    step();
    return status;
  }

  /** A node has news, or holds another view than this master. */
  public void probeSoon(Address node) {
    at.roster().want(node, at.nowMillis());
    at.roster().hurry(node);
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
    at.recovery().step(at.isQuorumWaived());
    renewLease();

    election.step();
    if (at.voter().view() == null) {
      found();
    }
    if (election.role() != Role.PRIMARY) {
      planner = null;
    } else if (planner == null) {
      planner = new Planner(at, admission, directory, orders, requireNonNull(at.voter().view()));
    }
    renewLease();
    plan();
    orders.settle(planner != null);
    Heard<MasterStatus> other = at.roster().peerHeard();
    peerExpandsValues = other == null ? peer().isEmpty() : other.status().expandsValues();
    routing = reporter.routing(placement);
    canvass.probeAllDue();
  }

  private void found() {
    View first = founding.firstView(masters());
    if (first != null && election.isFirstInLine()) {
      at.recovery().found(first);
      election.found();
    }
  }

  private void plan() {
    if (planner != null && placement != null && at.lease().isHeld(at.nowMillis())) {
      View next = planner.next(placement, masters());
      if (next != null) {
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

  /** The lease on the old view ends here, before anyone can learn that the new one was accepted. */
  private void follow(Voter.State state) {
    View view = state.view();
    if (view != null && (placement == null || !placement.view().stamp().equals(view.stamp()))) {
      at.lease().follow(view);
      at.roster().meet(view, at.nowMillis());
      around.onView().accept(view);
      placement = new Placement(view, placement);
      routing = reporter.routing(placement);
    }
    if (view != null && state.confirmed()) {
      chronicle.note(view);
    }
  }

  private List<Address> masters() {
    Heard<MasterStatus> heard = at.roster().peerHeard();
    Optional<Address> other = heard == null ? peer() : Optional.of(heard.status().address());
    return Stream.concat(Stream.of(address), other.stream())
        .sorted(Comparator.comparing(Address::toString))
        .toList();
  }

  private Optional<Address> peer() {
    return Optional.ofNullable(at.roster().peer()).map(Contact::address);
  }
}
