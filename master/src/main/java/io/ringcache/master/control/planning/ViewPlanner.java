package io.ringcache.master.control.planning;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Loss;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.SyncHistory;
import io.ringcache.common.view.View;
import io.ringcache.master.control.admission.DiscoveredNodes;
import io.ringcache.master.control.admission.NodeAdmission;
import io.ringcache.master.control.admission.NodeAdmission.Applicant;
import io.ringcache.master.control.admission.ReturningNode;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.agreement.ViewDraft;
import io.ringcache.master.control.detection.FailureDetector;
import io.ringcache.master.control.detection.SickDiskDetector;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.MembershipSettings;
import io.ringcache.master.control.routing.AwaitedKeys;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes the primary's next view. Joining, leaving, removal and replacement are one mechanism: the
 * target ring changes, the nodes copy what that asks of them, and once all have, the target becomes
 * the serving ring. One planner serves for one term.
 */
public final class ViewPlanner {
  private final MembershipState state;
  private final NodeAdmission admission;
  private final DiscoveredNodes discovered;
  private final PendingAdminCommands commands;
  private final AwaitedKeys awaited;
  private final SickDiskDetector sickDisks;
  private final FailureDetector detector;

  public ViewPlanner(
      MembershipState state,
      NodeAdmission admission,
      DiscoveredNodes discovered,
      PendingAdminCommands commands,
      AwaitedKeys awaited) {
    this.awaited = awaited;
    this.state = state;
    this.admission = admission;
    this.discovered = discovered;
    this.commands = commands;
    this.sickDisks = new SickDiskDetector(state);
    this.detector = new FailureDetector(state, admission, sickDisks);
  }

  /** The view to follow a confirmed one, or null if that one is still right. */
  public @Nullable View next(Placement placement, List<Address> masters) {
    View view = placement.view();
    ViewDraft draft = new ViewDraft(view);
    draft.setMasters(masters);
    if (Feature.SERVING_ACROSS_VIEWS.isIn(view)
        && placement.groups().stream().noneMatch(it -> it.readers().isEmpty())) {
      draft.allowOverlap();
    }
    detector.revise(draft, placement);
    discovered.applyTo(draft);
    sickDisks.applyTo(draft);
    commands.applyTo(draft);
    admitNewcomers(draft);
    retarget(draft, placement);
    // A report of being in sync holds only for the layout that it was made under.
    if (!draft.isLayoutChanged()) {
      advance(draft, placement);
    }
    raiseLevel(draft, masters);
    Loss loss = draft.isLayoutChanged() ? awaited.lossBetween(placement, toView(draft)) : null;
    if (loss != null) {
      draft.report(loss);
    }
    draft.dropDrained();
    return draft.differs() ? toView(draft) : null;
  }

  private View toView(ViewDraft draft) {
    return draft.toView(draft.base().epoch() + 1, state.incarnation(), true);
  }

  /** Only what a process says itself counts, so one that is away holds the level where it is. */
  private void raiseLevel(ViewDraft draft, List<Address> masters) {
    int level = state.voter().levels().highest();
    MasterStatus peer = state.roster().peerNow();
    if (level == draft.base().level() || draft.differs() || (peer == null && masters.size() > 1)) {
      return;
    }
    level = Math.min(level, peer == null ? level : peer.vote().levels().highest());
    for (Member member : draft.members()) {
      NodeStatus status = state.roster().statusOf(member);
      if (!member.down() || draft.base().serving().contains(member.id())) {
        level = Math.min(level, status == null ? 1 : status.vote().levels().highest());
      }
    }
    draft.raiseLevel(level);
  }

  private void admitNewcomers(ViewDraft draft) {
    for (Applicant applicant : admission.strangers()) {
      String id = applicant.status().id();
      if (draft.member(id) == null && !draft.isRemoved(id) && admission.isReady(applicant)) {
        draft.put(admission.enlist(applicant, SyncHistory.NEWCOMER));
      }
    }
  }

  private void retarget(ViewDraft draft, Placement placement) {
    View view = draft.base();
    List<Member> handingOver = handingOver(draft);
    List<Member> chosen =
        draft.members().stream()
            .filter(
                member ->
                    member.down()
                        ? keepsItsPlace(member, draft, placement, !handingOver.isEmpty())
                        : !draft.isRemoved(member.id()) && !handingOver.contains(member))
            .toList();
    if (chosen.stream().anyMatch(member -> !member.down())) {
      draft.setTarget(layoutOf(chosen, view.target()));
    }
  }

  /**
   * A leaving node that is still in service has the last copy of some keys. It hands them over if
   * some node stays, unless one that is catching up is about to have them too.
   */
  private List<Member> handingOver(ViewDraft draft) {
    View view = draft.base();
    List<Member> inService = draft.members().stream().filter(member -> !member.down()).toList();
    boolean someoneStays =
        inService.stream()
            .anyMatch(
                m ->
                    !state.roster().isLeaving(m)
                        && !state.roster().misses(m)
                        && !draft.isRemoved(m.id()));
    boolean catchingUp =
        inService.stream().anyMatch(m -> !m.up() && view.serving().contains(m.id()));
    return inService.stream()
        .filter(member -> someoneStays && detector.isLeavingAlone(member))
        .filter(member -> !catchingUp || !view.target().contains(member.id()))
        .toList();
  }

  /** While a node that is down is in the target ring, nobody takes over its keys. */
  private boolean keepsItsPlace(
      Member member, ViewDraft draft, Placement placement, boolean urgent) {
    View view = draft.base();
    if (!view.serving().contains(member.id())) {
      return false;
    }
    boolean removed = draft.isRemoved(member.id());
    boolean overdue = detector.isOverdue(member);
    // Out of the target ring it would no longer be waited for, and its last copies given up.
    if (ReturningNode.lastOwnersWith(member, placement, draft::member).findAny().isPresent()) {
      boolean isAwaited = view.target().contains(member.id()) && !awaited.areNeeded();
      return removed ? detector.failedWhileDraining(member) && !overdue : !overdue || isAwaited;
    }
    return view.target().contains(member.id()) && !removed && !overdue && !urgent;
  }

  /** Ring settings change only once every master has the new ones. */
  private Layout layoutOf(List<Member> members, Layout present) {
    MasterStatus peer = state.roster().peerNow();
    MembershipSettings mine = state.settings();
    boolean agreed = state.roster().peer() == null || (peer != null && peer.agreesWith(mine));
    return new Layout(
        members.stream().map(member -> new Layout.Site(member.id(), member.zone())).toList(),
        agreed ? mine.replicationFactor() : present.replicationFactor(),
        agreed ? mine.virtualNodes() : present.virtualNodes());
  }

  private void advance(ViewDraft draft, Placement placement) {
    View view = draft.base();
    List<Member> synced = view.members().stream().filter(member -> isSynced(member, view)).toList();
    if (synced.stream().anyMatch(Member::warming)) {
      synced.stream()
          .filter(Member::warming)
          .forEach(it -> draft.put(it.with(Health.SYNCING, it.history())));
    } else if (!view.target().equals(view.serving())
        && canServeTarget(placement, synced)
        && state.lease().allowsWrites(state.nowMillis())) {
      synced.stream().filter(it -> view.target().contains(it.id())).forEach(draft::markSynced);
      draft.serveTarget();
    } else {
      synced.stream().filter(it -> it.health() == Health.SYNCING).forEach(draft::markSynced);
    }
  }

  /**
   * A node that is down or catching up is not read from on either ring. So a move waits for it only
   * if it is a newcomer, or some keys would have fewer readers without it than they have now.
   */
  private static boolean canServeTarget(Placement placement, List<Member> synced) {
    Layout serving = placement.view().serving();
    for (Owners owners : placement.groups()) {
      int readers = 0;
      for (Member owner : owners.target()) {
        if (synced.contains(owner)) {
          readers++;
        } else if (owner.up() || !serving.contains(owner.id())) {
          return false;
        }
      }
      if (readers < Math.max(1, Math.min(owners.readers().size(), owners.target().size()))) {
        return false;
      }
    }
    return true;
  }

  private boolean isSynced(Member member, View view) {
    NodeStatus status = state.roster().statusOf(member);
    return !member.down() && status != null && status.syncedEpoch() == view.layoutEpoch();
  }
}
