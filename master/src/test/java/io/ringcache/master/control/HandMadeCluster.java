package io.ringcache.master.control;

import io.ringcache.common.probe.DiskStatus;
import io.ringcache.common.probe.LastStop;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.time.Clock;
import io.ringcache.common.time.ClusterTime;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.SyncHistory;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.control.admission.DiscoveredNodes;
import io.ringcache.master.control.admission.NodeAdmission;
import io.ringcache.master.control.agreement.Election;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.agreement.ViewDraft;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.control.probing.ProbeTarget;
import io.ringcache.master.control.probing.Role;
import io.ringcache.master.control.routing.AwaitedKeys;
import io.ringcache.master.control.routing.RoutingPublisher;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * One master's state, with a clock that the test steps and answers that the test makes up. It
 * starts with a confirmed view whose nodes are all up, and has heard from nobody. The interval is a
 * second, so a lease lasts 2.5 s.
 */
public final class HandMadeCluster implements Clock {
  public static final Address SELF = new Address("master1", 1);
  public static final Address PEER = new Address("master2", 1);
  public static final long REPLACE_AFTER_MILLIS = 30_000;

  public final MembershipState state;
  public final DiscoveredNodes discovered;
  public final NodeAdmission admission;
  public final AwaitedKeys awaited;
  public final RoutingPublisher publisher;
  public final FakePeer peer = new FakePeer();
  public final List<FakeNode> nodes = new ArrayList<>();

  /** How often the coordinators were told to look at the routing again. */
  public int wakeUps;

  private final ClusterTime time = new ClusterTime(this);
  private long nowMillis;

  /** Two masters, two copies and the present feature level. */
  public HandMadeCluster(int nodeCount) {
    this(List.of(SELF, PEER), nodeCount, 2, FeatureLevels.CURRENT.highest());
  }

  /** This master is configured with a peer unless it is the only one listed. */
  public HandMadeCluster(List<Address> masters, int nodeCount, int copies, int level) {
    MembershipSettings settings =
        new MembershipSettings(
            "",
            true,
            masters.equals(List.of(SELF)) ? null : PEER,
            List.of(),
            copies,
            8,
            Duration.ofSeconds(1),
            Duration.ofMillis(REPLACE_AFTER_MILLIS),
            false);
    Voter voter = new Voter(1, FeatureLevels.CURRENT, this, time, Voter.State.BLANK, unused -> {});
    state = MembershipState.of(1, SELF, settings, this, voter);
    discovered = new DiscoveredNodes(state);
    admission = new NodeAdmission(state, discovered);
    awaited = new AwaitedKeys(state);
    publisher = new RoutingPublisher(state, awaited, () -> wakeUps++);
    peer.replicationFactor = copies;

    long epoch = Election.TERM;
    List<Member> members =
        IntStream.range(0, nodeCount).mapToObj(unused -> newNode().asUpSince(epoch)).toList();
    Layout layout =
        new Layout(members.stream().map(it -> new Layout.Site(it.id(), "")).toList(), copies, 8);
    ViewId id = new ViewId(7, epoch, peer.incarnation);
    spread(
        new View(
            id, epoch, 0, members, layout, layout, List.of(), List.of(), masters, level, masters, 0,
            false, null));
    voter.confirm(id);
    nodes.forEach(FakeNode::catchUp);
    // Past the leases that this master may have backed before it started.
    advance(5_000);
  }

  @Override
  public long monotonicMillis() {
    return nowMillis;
  }

  @Override
  public long wallMillis() {
    return nowMillis;
  }

  public void advance(long millis) {
    nowMillis += millis;
  }

  public View view() {
    return state.view();
  }

  public FakeNode node(int index) {
    return nodes.get(index);
  }

  /** A node that is probed, and is in no view yet. */
  public FakeNode newNode() {
    FakeNode node = new FakeNode(nodes.size());
    nodes.add(node);
    state.roster().want(node.address, nowMillis);
    return node;
  }

  /** The view after the present one, with the change that the test makes to it. */
  public View nextView(Consumer<ViewDraft> change) {
    ViewDraft draft = new ViewDraft(view());
    change.accept(draft);
    return draft.toView(view().epoch() + 1, state.incarnation(), true);
  }

  /** Only this master accepts the view. */
  public void accept(View view) {
    state.voter().offer(view, false);
    state.roster().meet(view, nowMillis);
    publisher.follow(view);
  }

  /** Everyone accepts the view. This master learns of that from their next answers. */
  public void spread(View view) {
    accept(view);
    peer.holds = view.id();
    nodes.forEach(node -> node.holds = view.id());
  }

  /** An interval passes, everyone is probed, and the lease is renewed if it can be. */
  public void probeRound() {
    advance(1_000);
    nodes.forEach(FakeNode::probe);
    if (state.roster().peer() != null) {
      peer.probe();
    }
    renewLease();
  }

  public void renewLease() {
    Vote own = state.voter().voteFor(view().id());
    if (state.lease().renew(view(), own.confirmed(), own, nowMillis)) {
      state.voter().confirm(view().id());
    }
    publisher.publish();
  }

  /** Another process. A change of its fields shows at its next probe. */
  public abstract class FakeVoter {
    public long incarnation;
    public boolean silent;
    public ViewId holds;
    public long promised;
    public long promisedTo;
    public long primarySilentMillis;
    public long uptimeMillis = 3_600_000;
    public List<Vote.OldLease> oldLeases = List.of();
    public FeatureLevels levels = FeatureLevels.CURRENT;

    public abstract void probe();

    Vote vote() {
      return new Vote(
          incarnation,
          holds,
          true,
          null,
          promised,
          promisedTo,
          primarySilentMillis,
          uptimeMillis,
          oldLeases,
          time.read(),
          levels,
          List.of());
    }

    <S> void answer(ProbeTarget<S> target, S status) {
      target.end(
          nowMillis, silent ? null : new ProbeTarget.Heard<>(status, vote(), nowMillis, nowMillis));
    }
  }

  /** A node. */
  public final class FakeNode extends FakeVoter {
    public final String id;
    public final Address address;
    public long syncedEpoch;

    FakeNode(int number) {
      id = "aux" + number;
      address = new Address(id, 1);
      incarnation = 100L + number;
    }

    @Override
    public void probe() {
      NodeStatus.NodeStats stats =
          new NodeStatus.NodeStats(
              0, 0, 0, 1, 0, "", List.of(), 0, 0, DiskStatus.withoutTier(""), null);
      answer(
          state.roster().at(address),
          new NodeStatus(
              vote(),
              id,
              "",
              2,
              1024,
              NodeStatus.Phase.RUNNING,
              false,
              syncedEpoch,
              0,
              0,
              LastStop.CLEAN,
              stats));
    }

    public void catchUp() {
      syncedEpoch = view().layoutEpoch();
    }

    private Member asUpSince(long epoch) {
      return new Member(
          id, "", address, 2, incarnation, 1024, Health.UP, new SyncHistory(0, epoch, true, 0));
    }
  }

  /** The other master. It misses the silent nodes too, unless the test says otherwise. */
  public final class FakePeer extends FakeVoter {
    public Address address = PEER;
    public Role role = Role.STANDBY;
    public boolean recovered = true;
    public int replicationFactor;
    public long readyEpoch;
    public Predicate<FakeNode> misses = node -> node.silent;

    FakePeer() {
      incarnation = 2;
    }

    @Override
    public void probe() {
      MasterStatus.Outlook outlook =
          new MasterStatus.Outlook(
              role,
              recovered,
              false,
              replicationFactor,
              8,
              incarnationsOf(misses.negate()),
              incarnationsOf(misses),
              List.of(),
              false,
              readyEpoch);
      answer(state.roster().peer(), new MasterStatus(vote(), address, "", outlook, true, 0));
    }

    private List<Long> incarnationsOf(Predicate<FakeNode> test) {
      return nodes.stream().filter(test).map(node -> node.incarnation).toList();
    }
  }
}
