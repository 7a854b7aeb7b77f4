package io.ringcache.master.control.detection;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.SyncHistory;
import io.ringcache.common.view.View;
import io.ringcache.master.control.admission.NodeAdmission;
import io.ringcache.master.control.admission.NodeAdmission.Applicant;
import io.ringcache.master.control.admission.ReturningNode;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.agreement.Quorum;
import io.ringcache.master.control.agreement.ViewDraft;
import io.ringcache.master.control.probing.ProbeTarget;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The primary's judgement of who is down, who may come back, and who has been away too long. */
public final class FailureDetector {
  /** After a time with no node at all, the first one back waits this long for the others. */
  private static final int INTERVALS_FOR_STRAGGLERS = 3;

  private static final int INTERVALS_OF_DISPUTE = 3;
  private static final int FREE_FAILURES = 2;
  private static final int MAX_QUARANTINE_INTERVALS = 16;
  private static final int INTERVALS_TO_FORGIVE = 60;

  /** Nodes that are told to stop together say so within this part of an interval. */
  private static final int LEAVING_TOGETHER = 4;

  private static final long NO_INCARNATION = -1;

  private final MembershipState state;
  private final NodeAdmission admission;
  private final SickDiskDetector sickDisks;

  private final Map<String, Observed> observed = new HashMap<>();
  private long stragglersDueMillis;

  /** What this primary has seen of one member. Each time is the last at which its name was true. */
  private final class Observed {
    long unsuspectedMillis = state.nowMillis();
    long presentMillis = state.nowMillis();
    long notLeavingMillis = state.nowMillis();
    long notHeldBackMillis = state.nowMillis();
    long failedMillis;

    /** The one whose try at coming back stops the REPLACE_AFTER clock; 0 before the first try. */
    long recoveringIncarnation;

    int failures;
    boolean failedWhileDraining;
  }

  public FailureDetector(
      MembershipState state, NodeAdmission admission, SickDiskDetector sickDisks) {
    this.sickDisks = sickDisks;
    this.state = state;
    this.admission = admission;
    if (requireNonNull(state.view()).voters().stream().noneMatch(state.roster()::reaches)) {
      expectStragglers();
    }
  }

  /** Marks members down, and takes back those that have returned. */
  public void revise(ViewDraft draft, Placement placement) {
    View view = draft.base();
    observed.keySet().removeIf(id -> view.member(id) == null);
    boolean anyoneReached = view.voters().stream().anyMatch(state.roster()::reaches);
    view.members().forEach(member -> observe(member, anyoneReached));
    if (view.members().stream().noneMatch(this::isPresent)) {
      expectStragglers();
    }
    if (state.nowMillis() < stragglersDueMillis
        && !view.voters().stream().allMatch(this::isPresent)) {
      return;
    }

    Set<String> gone = new LinkedHashSet<>();
    for (Member member : view.voters()) {
      if (hasFailed(member, placement, gone) || mayLeave(member, placement, gone)) {
        gone.add(member.id());
      }
    }
    Map<String, Member> members = new LinkedHashMap<>();
    for (Member member : view.members()) {
      members.put(member.id(), gone.contains(member.id()) ? markedDown(member, view) : member);
    }
    Map<String, ReturningNode> back = returningNodes(placement, members, gone);
    if (!gone.isEmpty() && !isCorroborated(view, gone, !back.isEmpty())) {
      return;
    }
    view.members().stream()
        .filter(it -> gone.contains(it.id()))
        .forEach(it -> noteMarkedDown(it, view));
    members.values().forEach(draft::put);
    back.values().forEach(node -> draft.put(admission.enlist(node.applicant(), node.history())));
  }

  private Map<String, ReturningNode> returningNodes(
      Placement placement, Map<String, Member> members, Set<String> gone) {
    View view = placement.view();
    Map<String, ReturningNode> back = new LinkedHashMap<>();
    for (Member member : members.values()) {
      Applicant applicant = member.down() ? applicantFor(member) : null;
      boolean unwanted =
          isQuarantined(member)
              || isBeingReplaced(member, view)
              || sickDisks.isDiscarded(member, view);
      if (applicant != null && !(unwanted && isAllReadable(placement, gone))) {
        back.put(member.id(), new ReturningNode(placement, applicant, members));
      }
    }
    Set<String> returned = Set.copyOf(back.keySet());
    for (Member member : members.values()) {
      ReturningNode returning = back.get(member.id());
      Observed seen = observedOf(member);
      List<Member> awaited =
          returning == null
              ? List.of()
              : returning.betterOwners().stream()
                  .filter(it -> !returned.contains(it.id()) && !view.hasRemoved(it.id()))
                  .toList();
      if (awaited.isEmpty() || awaited.stream().anyMatch(this::isOnItsWay)) {
        seen.notHeldBackMillis = state.nowMillis();
      }
      if (!awaited.isEmpty()
          && state.millisSince(seen.notHeldBackMillis) < state.timing().replaceAfterMillis()) {
        seen.presentMillis = state.nowMillis();
        back.remove(member.id());
      }
    }
    return back;
  }

  /** Whether the member has been away for so long that others should take over its keys. */
  public boolean isOverdue(Member member) {
    return state.millisSince(observedOf(member).presentMillis)
        >= state.timing().replaceAfterMillis();
  }

  /**
   * An operator who removes a dead node gives its data up; one who removes a live node does not.
   */
  public boolean failedWhileDraining(Member member) {
    return observedOf(member).failedWhileDraining;
  }

  private void observe(Member member, boolean anyoneReached) {
    Observed seen = observedOf(member);
    if (!state.roster().misses(member) && !state.reach().peerMisses(member)) {
      seen.unsuspectedMillis = state.nowMillis();
    }
    if (!state.roster().isLeaving(member)) {
      seen.notLeavingMillis = state.nowMillis();
    }
    NodeStatus status = state.roster().statusFor(member);
    if (member.up()) {
      seen.recoveringIncarnation = 0;
    } else if (status != null && isRecovering(member, status) && seen.recoveringIncarnation == 0) {
      seen.recoveringIncarnation = status.incarnation();
    }
    // While no node is there, no time counts: the first one back must not displace the rest.
    if (member.up() || isOnItsWay(member) || !anyoneReached) {
      seen.presentMillis = state.nowMillis();
    }
  }

  /** One try at coming back may take as long as it needs. A node that keeps failing is replaced. */
  private boolean isOnItsWay(Member member) {
    NodeStatus status = state.roster().statusFor(member);
    long recoveringIncarnation = observedOf(member).recoveringIncarnation;
    return status != null
        && isRecovering(member, status)
        && (recoveringIncarnation == 0 || status.incarnation() == recoveringIncarnation);
  }

  private static boolean isRecovering(Member member, NodeStatus status) {
    return status.phase() == NodeStatus.Phase.LOADING || !member.down();
  }

  /** Taking it back before its keys have moved would undo the move, each time that it answers. */
  private boolean isBeingReplaced(Member member, View view) {
    return observedOf(member).failures > FREE_FAILURES
        && view.serving().contains(member.id())
        && !view.target().contains(member.id())
        && state.millisSince(observedOf(member).failedMillis)
            < state.timing().intervals(INTERVALS_TO_FORGIVE);
  }

  private void expectStragglers() {
    stragglersDueMillis = state.nowMillis() + state.timing().intervals(INTERVALS_FOR_STRAGGLERS);
  }

  /** Whether the member is reached, or has restarted and is ready to come back. */
  private boolean isPresent(Member member) {
    NodeStatus status = state.roster().statusFor(member);
    return state.roster().reaches(member)
        || (status != null
            && status.incarnation() != member.incarnation()
            && status.phase() == NodeStatus.Phase.RUNNING);
  }

  /**
   * Whether a quorum, and some node that stays, have answered since the suspicions arose. If not,
   * it may be this master that is cut off; and if no node stays, there is nothing to gain.
   */
  private boolean isCorroborated(View view, Set<String> gone, boolean someoneIsBack) {
    long sinceMillis =
        view.voters().stream()
            .filter(member -> gone.contains(member.id()) && !state.roster().isLeaving(member))
            .filter(member -> !sickDisks.isDiscarded(member, view))
            .mapToLong(member -> observedOf(member).unsuspectedMillis)
            .max()
            .orElse(Quorum.NEVER);
    boolean someoneStays =
        view.voters().stream()
            .filter(member -> !gone.contains(member.id()) && state.roster().reaches(member))
            .filter(member -> !state.roster().isLeaving(member))
            .map(state.roster()::heardOf)
            .anyMatch(heard -> heard != null && heard.sentMillis() >= sinceMillis);
    return (someoneStays || someoneIsBack) && state.lease().wasRenewedSince(sinceMillis);
  }

  private boolean hasFailed(Member member, Placement placement, Set<String> gone) {
    boolean missedHere = state.roster().misses(member);
    boolean missedThere = state.reach().peerMisses(member);
    if ((missedHere && !state.reach().peerReaches(member))
        || (missedThere && !state.roster().reaches(member))) {
      return true;
    }
    // The masters disagree. The node's copies are given up only if they can be spared, and only
    // after long enough for a blind master to be found out.
    boolean suspected = missedHere ? !state.reach().isBlind() : missedThere;
    long suspectedForMillis = state.millisSince(observedOf(member).unsuspectedMillis);
    return suspected
        && suspectedForMillis >= state.timing().intervals(INTERVALS_OF_DISPUTE)
        && canSpare(member, placement, gone);
  }

  /**
   * Whether the member has been leaving for long enough to tell that the others are not. If all
   * are, none is marked down, and all their copies stay current.
   */
  public boolean isLeavingAlone(Member member) {
    long leavingMillis = state.millisSince(observedOf(member).notLeavingMillis);
    return state.roster().isLeaving(member)
        && leavingMillis >= state.timing().intervalMillis() / LEAVING_TOGETHER;
  }

  private boolean mayLeave(Member member, Placement placement, Set<String> gone) {
    return (isLeavingAlone(member) || sickDisks.isDiscarded(member, placement.view()))
        && canSpare(member, placement, gone);
  }

  /** Whether every key that is read from the member, or copied from it, has another reader. */
  private static boolean canSpare(Member member, Placement placement, Set<String> gone) {
    Owners.CopySource itself = new Owners.CopySource.Copy(member);
    return placement.groups().stream()
        .filter(owners -> owners.isReadFrom(member.id()) || owners.source().equals(itself))
        .allMatch(
            owners ->
                owners.readers().stream()
                    .anyMatch(other -> !other.equals(member) && !gone.contains(other.id())));
  }

  private static boolean isAllReadable(Placement placement, Set<String> gone) {
    return placement.groups().stream()
        .allMatch(owners -> owners.readers().stream().anyMatch(m -> !gone.contains(m.id())));
  }

  private void noteMarkedDown(Member member, View view) {
    Observed seen = observedOf(member);
    if (!state.roster().isLeaving(member)) {
      long goodForMillis = state.millisSince(seen.failedMillis);
      boolean forgiven = goodForMillis > state.timing().intervals(INTERVALS_TO_FORGIVE);
      seen.failures = forgiven ? 1 : seen.failures + 1;
      seen.failedMillis = state.nowMillis();
    }
    seen.failedWhileDraining = view.hasRemoved(member.id());
    if (!member.up()) {
      seen.recoveringIncarnation = NO_INCARNATION;
    }
  }

  private static Member markedDown(Member member, View view) {
    SyncHistory old = member.history();
    long upUntilEpoch = member.up() ? view.epoch() : old.upUntilEpoch();
    return member.with(
        Health.DOWN,
        new SyncHistory(upUntilEpoch, old.syncedEpoch(), old.intact(), old.highestVersion()));
  }

  private @Nullable Applicant applicantFor(Member member) {
    ProbeTarget<NodeStatus> target = state.roster().find(member);
    NodeStatus status = target == null ? null : target.current();
    if (target == null || status == null) {
      return null;
    }
    boolean unchanged =
        status.incarnation() == member.incarnation() && target.address().equals(member.address());
    if (unchanged && (!state.roster().reaches(member) || state.reach().peerMisses(member))) {
      return null;
    }
    Applicant applicant = new Applicant(target.address(), status);
    return admission.isReady(applicant) ? applicant : null;
  }

  /** A node that keeps failing waits twice as long each time, so that it causes little copying. */
  private boolean isQuarantined(Member member) {
    Observed seen = observedOf(member);
    int excess = seen.failures - FREE_FAILURES;
    int intervals = excess <= 0 ? 0 : Math.min(MAX_QUARANTINE_INTERVALS, 1 << Math.min(excess, 8));
    return state.millisSince(seen.failedMillis) < state.timing().intervals(intervals);
  }

  private Observed observedOf(Member member) {
    return observed.computeIfAbsent(member.id(), id -> new Observed());
  }
}
