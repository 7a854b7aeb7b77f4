package io.ringcache.master.control.routing;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.agreement.Quorum;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.ProbeTarget;
import io.ringcache.master.data.coordinator.Routing;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Makes the routing that the coordinators go by, and tells them when waiting may be over. */
public final class RoutingPublisher {
  /** What a request that waits may be waiting for. */
  private record WakeConditions(
      long epoch, boolean reads, boolean writes, long nodesWithView, boolean allAreReady) {}

  /** Time enough for the barriers of a changeover, once all are ready for it. */
  private static final int CHANGEOVER_MILLIS = 200;

  private static final long NOT_YET = Long.MAX_VALUE / 2;

  private final MembershipState state;
  private final AwaitedKeys awaited;
  private final Runnable wake;
  private volatile Routing routing = Routing.STARTING;
  private @Nullable Placement placement;
  private @Nullable Routing former;
  private long overlapEndMillis = Long.MIN_VALUE;
  private long allReadyMillis = NOT_YET;
  private @Nullable WakeConditions wakeConditions;
  private long servableMillis;

  public RoutingPublisher(MembershipState state, AwaitedKeys awaited, Runnable wake) {
    this.state = state;
    this.awaited = awaited;
    this.wake = wake;
    this.servableMillis = state.nowMillis();
  }

  /** Any thread may ask. */
  public Routing routing() {
    return routing;
  }

  public @Nullable Placement placement() {
    return placement;
  }

  /** The lease on the old view ends here, before anyone can learn that the new one was accepted. */
  public void follow(View view) {
    former =
        placement != null && keepsReadsGoing(placement.view(), view)
            ? routing.until(state.lease().endKnownToEveryWriter(placement.view()))
            : null;
    overlapEndMillis = view.overlaps() ? NOT_YET : Long.MIN_VALUE;
    allReadyMillis = NOT_YET;
    state.lease().follow(view);
    placement = new Placement(view, placement);
    awaited.follow(placement);
    publish();
  }

  public void publish() {
    long nowMillis = state.nowMillis();
    View view = placement == null ? null : placement.view();
    long endMillis = view == null ? Quorum.NEVER : state.lease().servingEndMillis(view);
    if (view != null
        && nowMillis < endMillis
        && !view.voters().stream().allMatch(state.roster()::misses)) {
      servableMillis = nowMillis;
    }
    routing =
        new Routing(
            placement,
            endMillis,
            state.lease().writesFromMillis(),
            former,
            view == null ? Routing.Overlap.NONE : overlapOf(view),
            awaited.miss(),
            trouble(),
            isHopeless());
    WakeConditions now =
        new WakeConditions(
            routing.epoch(),
            routing.allowsReadsAt(nowMillis),
            routing.allowsWritesAt(nowMillis),
            view == null ? 0 : nodesWith(view),
            routing.overlap().allAreReady());
    if (!now.equals(wakeConditions)) {
      wakeConditions = now;
      wake.run();
    }
  }

  /** The epoch of the view, if this master and the nodes could go over to it at once; else 0. */
  public long readyEpoch() {
    View view = state.view();
    if (view == null || !view.overlaps() || !state.lease().allowsWrites(state.nowMillis())) {
      return 0;
    }
    for (Member node : view.voters()) {
      ProbeTarget.Heard<NodeStatus> heard = state.roster().heardOf(node);
      if (!node.warming() && (heard == null || !view.id().equals(heard.vote().holds()))) {
        return 0;
      }
    }
    return view.epoch();
  }

  /** Whether the coordinators may still be going over to the view. */
  public boolean isChangingOver() {
    return state.nowMillis() < Math.min(overlapEndMillis, allReadyMillis + CHANGEOVER_MILLIS);
  }

  /** The other master has this view or no lease by the time that writes are allowed. */
  private Routing.Overlap overlapOf(View view) {
    long nowMillis = state.nowMillis();
    if (overlapEndMillis == NOT_YET && state.lease().allowsWrites(nowMillis)) {
      overlapEndMillis = nowMillis + state.timing().leaseMillis();
    }
    MasterStatus peer = state.roster().peerNow();
    if (allReadyMillis == NOT_YET
        && readyEpoch() != 0
        && (peer == null || peer.outlook().readyEpoch() == view.epoch())) {
      allReadyMillis = nowMillis;
    }
    return new Routing.Overlap(overlapEndMillis, allReadyMillis != NOT_YET);
  }

  /** For how long it has been unable to serve. */
  public long unservableMillis() {
    return state.millisSince(servableMillis);
  }

  private boolean keepsReadsGoing(View before, View view) {
    return Feature.SERVING_ACROSS_VIEWS.isIn(before)
        && (!view.overlaps() || view.epoch() == before.epoch() + 1)
        && before.id().cluster() == view.id().cluster()
        && before.flushEpoch() == view.flushEpoch()
        && before.masters().equals(view.masters());
  }

  private long nodesWith(View view) {
    // A node serves under a flush only once it knows that to be confirmed.
    return state
        .roster()
        .answers()
        .map(NodeStatus::vote)
        .filter(vote -> view.id().equals(vote.holds()))
        .mapToLong(vote -> vote.confirmed() ? 2 : 1)
        .sum();
  }

  private boolean isHopeless() {
    // With no node at all, only one that is just restarting is worth waiting for.
    return unservableMillis()
        > (state.roster().allNodesFail()
            ? state.timing().leaseMillis()
            : state.timing().patienceMillis());
  }

  private String trouble() {
    View view = state.view();
    if (view == null) {
      return "no node has joined yet";
    }
    if (!state.recovery().isComplete()) {
      return view.voters().stream()
          .filter(voter -> state.roster().heardOf(voter) == null)
          .map(voter -> voter.id() + " at " + voter.address())
          .collect(
              Collectors.joining(", ", "no quorum to learn the newest view from; missing: ", ""));
    }
    if (state.isListedIn(view)) {
      return view.masters().size() == 1 && state.lease().isHeld(state.nowMillis())
          ? "no node answers"
          : "no quorum: this master needs the other master, or most of the nodes";
    }
    return view.masters().size() == 1
        ? "this master waits for the one at %s to take it in, or for all the nodes"
            .formatted(view.masters().get(0))
        : "this master is kept out: the cluster has its two masters, at %s and %s"
            .formatted(view.masters().get(0), view.masters().get(1));
  }
}
