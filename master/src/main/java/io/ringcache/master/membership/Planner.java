package io.ringcache.master.membership;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Admission.Applicant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes the primary's next view. Joining, leaving, removal and replacement are one mechanism: the
 * target ring changes, the nodes copy what that asks of them, and once all have, the target becomes
 * the serving ring. One planner serves for one term.
 */
final class Planner {
  private final Situation at;
  private final Admission admission;
  private final Directory directory;
  private final Orders orders;
  private final SickDisks sickDisks;
  private final Triage triage;

  Planner(Situation at, Admission admission, Directory directory, Orders orders, View view) {
    this.at = at;
    this.admission = admission;
    this.directory = directory;
    this.orders = orders;
    this.sickDisks = new SickDisks(at);
    this.triage = new Triage(at, admission, sickDisks, view);
  }

  /** The view to follow a confirmed one, or null if that one is still right. */
  @Nullable View next(Placement placement, List<Address> masters) {
    View view = placement.view();
    Draft draft = new Draft(view);
    draft.setMasters(masters);
    triage.revise(draft, placement);
    directory.applyTo(draft);
    sickDisks.applyTo(draft);
    orders.applyTo(draft);
    admitNewcomers(draft);
    retarget(draft, placement);
    // A report of being in sync holds only for the layout that it was made under.
    if (!draft.isLayoutChanged()) {
      advance(draft);
    }
    draft.dropDrained();
    return draft.differs() ? draft.toView(view.epoch() + 1, at.boot(), true) : null;
  }

  private void admitNewcomers(Draft draft) {
    for (Applicant applicant : admission.strangers()) {
      String id = applicant.status().id();
      if (draft.member(id) == null && !draft.isRemoved(id) && admission.isReady(applicant)) {
        draft.put(admission.enlist(applicant, null));
      }
    }
  }

  private void retarget(Draft draft, Placement placement) {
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
  private List<Member> handingOver(Draft draft) {
    View view = draft.base();
    List<Member> inService = draft.members().stream().filter(member -> !member.down()).toList();
    boolean someoneStays =
        inService.stream()
            .anyMatch(
                m ->
                    !at.roster().isLeaving(m)
                        && !at.roster().misses(m)
                        && !draft.isRemoved(m.id()));
    boolean catchingUp =
        inService.stream().anyMatch(m -> !m.up() && view.serving().contains(m.id()));
    return inService.stream()
        .filter(member -> someoneStays && at.roster().isLeaving(member))
        .filter(member -> !catchingUp || !view.target().contains(member.id()))
        .toList();
  }

  /** A node that is down holds up every move for as long as it is in the target ring. */
  private boolean keepsItsPlace(Member member, Draft draft, Placement placement, boolean urgent) {
    View view = draft.base();
    if (!view.serving().contains(member.id()) || triage.isOverdue(member)) {
      return false;
    }
    boolean removed = draft.isRemoved(member.id());
    // Out of the target ring it would no longer be waited for, and its last copies given up.
    if (mayHoldLastCopy(member, draft, placement)) {
      return !removed || triage.fellWhileDraining(member);
    }
    return view.target().contains(member.id()) && !removed && !urgent;
  }

  private static boolean mayHoldLastCopy(Member member, Draft draft, Placement placement) {
    for (Owners owners : placement.groups()) {
      List<Member> serving =
          owners.serving().stream().map(it -> requireNonNull(draft.member(it.id()))).toList();
      if (serving.contains(member) && serving.stream().noneMatch(Member::up)) {
        return true;
      }
    }
    return false;
  }

  /** Ring settings change only once every master has the new ones. */
  private Layout layoutOf(List<Member> members, Layout present) {
    MasterStatus peer = at.roster().peerNow();
    MembershipSettings mine = at.settings();
    boolean agreed = at.roster().peer() == null || (peer != null && agrees(peer, mine));
    return new Layout(
        members.stream().map(member -> new Layout.Site(member.id(), member.zone())).toList(),
        agreed ? mine.replicationFactor() : present.replicationFactor(),
        agreed ? mine.virtualNodes() : present.virtualNodes());
  }

  static boolean agrees(MasterStatus peer, MembershipSettings mine) {
    return peer.outlook().replicationFactor() == mine.replicationFactor()
        && peer.outlook().virtualNodes() == mine.virtualNodes();
  }

  private void advance(Draft draft) {
    View view = draft.base();
    List<Member> targets =
        view.members().stream().filter(member -> view.target().contains(member.id())).toList();
    if (!view.target().equals(view.serving())
        && targets.stream().allMatch(member -> isSynced(member, view))
        && at.lease().allowsWrites(at.nowMillis())) {
      targets.forEach(draft::markSynced);
      draft.serveTarget();
      return;
    }
    for (Member member : view.members()) {
      if (member.health() == Health.SYNCING && isSynced(member, view)) {
        draft.markSynced(member);
      }
    }
  }

  private boolean isSynced(Member member, View view) {
    NodeStatus status = at.roster().statusOf(member);
    return !member.down() && status != null && status.syncedEpoch() == view.layoutEpoch();
  }
}
