package io.ringcache.master.membership;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.entry.Versions;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Probe;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.time.Scheduler;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.Stamp;
import io.ringcache.common.view.View;
import io.ringcache.master.coordinator.Routing;
import io.ringcache.master.coordinator.VersionClock;
import io.ringcache.master.membership.Admission.Applicant;
import io.ringcache.master.membership.Contact.Heard;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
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
  /** A gap this long between steps means that this process stood still, not the others. */
  private static final int PAUSE_MILLIS = 500;

  /** What membership needs from its process. */
  public record Surroundings(
      Clock clock,
      ClusterTime time,
      VersionClock versions,
      Scheduler scheduler,
      Prober prober,
      RandomGenerator random,
      Consumer<View> onView) {}

  /** What a contact is probed at once for, when it changes. */
  private record News(
      @Nullable Stamp holds, boolean confirmed, Role role, long ballot, List<?> particular) {}

  private final Address address;
  private final Surroundings around;
  private final Situation at;
  private final Directory directory;
  private final Admission admission;
  private final Orders orders;
  private final Election election;
  private final Founding founding;
  private final Timekeeper timekeeper;
  private final Reporter reporter;
  private final Chronicle chronicle = new Chronicle();

  private volatile Routing routing = Routing.STARTING;
  private @Nullable Placement placement;
  private @Nullable Planner planner;
  private long steppedMillis;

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
    this.timekeeper = new Timekeeper(around.time(), at);
    this.reporter = new Reporter(address, at, admission, election);
    this.steppedMillis = at.nowMillis();
    around.versions().setTag((int) boot);
    around.scheduler().after(0, this::tick);
  }

  /** Any thread may ask. */
  public Routing routing() {
    return routing;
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
    MasterStatus status = new MasterStatus(vote, address, at.settings().zone(), outlook());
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
    at.roster().prune(at.voter().view(), at.nowMillis());
    step();
    chronicle.note(reporter.problems());
  }

  private void step() {
    excuseProbesAfterPause();
    at.recovery().step(at.isQuorumWaived());
    renewLease();
    boolean hadKnownPrimary = election.hasKnownPrimary();
    election.step();
    if (at.voter().view() == null) {
      found();
    }
    if (election.role() != Role.PRIMARY) {
      planner = null;
    } else if (planner == null) {
      planner = new Planner(at, admission, directory, orders, !hadKnownPrimary);
    }
    renewLease();
    plan();
    orders.settle(planner != null);
    routing = reporter.routing(placement);
    probeAllDue();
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

  private void excuseProbesAfterPause() {
    if (at.nowMillis() - steppedMillis > PAUSE_MILLIS) {
      at.roster().nodes().forEach(Contact::excuse);
      Optional.ofNullable(at.roster().peer()).ifPresent(Contact::excuse);
    }
    steppedMillis = at.nowMillis();
  }

  private void probeAllDue() {
    for (Contact<NodeStatus> node : at.roster().nodes()) {
      Probe.Advice advice = adviceFor(node);
      News news = news(advice == null ? List.of() : List.of(advice.mayStop(), advice.objection()));
      if (node.isDue(news, at.nowMillis())) {
        Probe probe = begin(node, news, advice);
        around.prober().probeNode(node.address(), probe, ending(node, NodeStatus::vote));
      }
    }
    Contact<MasterStatus> peer = at.roster().peer();
    if (peer != null) {
      News news = news(List.of(outlook()));
      if (peer.isDue(news, at.nowMillis())) {
        Probe probe = begin(peer, news, null);
        around.prober().probeMaster(peer.address(), probe, ending(peer, this::hearPeer));
      }
    }
  }

  private News news(List<?> particular) {
    View view = at.voter().view();
    return new News(
        view == null ? null : view.stamp(),
        at.voter().state().confirmed(),
        election.role(),
        election.ballot(),
        particular);
  }

  private Probe begin(Contact<?> contact, News news, Probe.@Nullable Advice advice) {
    Heard<?> heard = contact.heard();
    boolean hasView = heard != null && Objects.equals(heard.vote().holds(), news.holds());
    boolean askBack = contact.hasNews(news);
    contact.begin(news, at.nowMillis() + at.timing().intervalMillis());
    return new Probe(
        at.boot(),
        address,
        news.role() == Role.PRIMARY,
        news.holds(),
        news.confirmed(),
        hasView || !at.recovery().isComplete() ? null : at.voter().view(),
        news.ballot(),
        at.timing().leaseMillis(),
        advice,
        askBack);
  }

  private <S> Consumer<Optional<S>> ending(Contact<S> contact, Function<S, Vote> voteOf) {
    long sentMillis = at.nowMillis();
    return answer -> {
      excuseProbesAfterPause();
      Heard<S> heard =
          answer.map(s -> new Heard<>(s, voteOf.apply(s), sentMillis, at.nowMillis())).orElse(null);
      contact.end(sentMillis, heard);
      if (heard != null) {
        at.recovery().learnFrom(heard.vote());
        timekeeper.steer();
      }
      step();
    };
  }

  private Vote hearPeer(MasterStatus peer) {
    peer.outlook().strangers().forEach(node -> at.roster().want(node, at.nowMillis()));
    long theirBoot = peer.vote().boot();
    boolean sameTag = ((at.boot() ^ theirBoot) & Versions.TAG_MASK) == 0;
    around.versions().setTag((int) (sameTag && at.boot() < theirBoot ? ~at.boot() : at.boot()));
    return peer.vote();
  }

  private Probe.@Nullable Advice adviceFor(Contact<NodeStatus> node) {
    Heard<NodeStatus> heard = node.heard();
    View view = at.voter().view();
    if (heard == null || view == null || !at.recovery().isComplete()) {
      return null;
    }
    NodeStatus status = heard.status();
    Member member = view.member(status.id());
    boolean mayStop =
        planner != null
            && member != null
            && status.phase() == NodeStatus.Phase.LEAVING
            && planner.mayStop(member, view);
    String objection = admission.objectionTo(new Applicant(node.address(), status));
    long correctionMillis =
        objection.isEmpty()
            ? timekeeper.correctionFor(heard)
            : heard.vote().time().correctionMillis();
    return new Probe.Advice(status.boot(), correctionMillis, mayStop, objection);
  }

  private MasterStatus.Outlook outlook() {
    return new MasterStatus.Outlook(
        election.role(),
        at.recovery().isComplete(),
        at.settings().prefersPrimary(),
        at.settings().replicationFactor(),
        at.settings().virtualNodes(),
        at.reach().reached(),
        at.reach().missed(),
        admission.strangers().stream().map(Applicant::address).toList());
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
