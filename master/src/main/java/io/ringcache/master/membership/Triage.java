package io.ringcache.master.membership;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.Standing;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Admission.Applicant;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The primary's judgement of who is down, who may come back, and who has been away too long. */
final class Triage {
  /** After a time with no node at all, the first one back waits this long for the others. */
  private static final int INTERVALS_FOR_STRAGGLERS = 3;

  private static final int INTERVALS_OF_DISPUTE = 3;
  private static final int FREE_FAILURES = 2;
  private static final int MAX_QUARANTINE_INTERVALS = 16;
  private static final int INTERVALS_TO_FORGIVE = 60;

  private final Situation at;
  private final Admission admission;
  private final SickDisks sickDisks;

  private final Map<String, History> histories = new HashMap<>();
  private long stragglersDueMillis;

  /** What this primary has seen of one member. */
  private static final class History {
    long unsuspectedMillis;
    long presentMillis;
    long failedMillis;
    long recoveringBoot;
    int failures;
    boolean fellWhileDraining;
  }

  Triage(Situation at, Admission admission, SickDisks sickDisks, View view) {
    this.sickDisks = sickDisks;
    this.at = at;
    this.admission = admission;
    if (view.voters().stream().noneMatch(at.roster()::reaches)) {
      expectStragglers();
    }
  }

  /** Marks members down, and takes back those that have returned. */
  void revise(Draft draft, Placement placement) {
    View view = draft.base();
    histories.keySet().removeIf(id -> view.member(id) == null);
    boolean anyoneReached = view.voters().stream().anyMatch(at.roster()::reaches);
    view.members().forEach(member -> observe(member, anyoneReached));
    if (view.members().stream().noneMatch(this::isPresent)) {
      expectStragglers();
    }
    if (at.nowMillis() < stragglersDueMillis && !view.voters().stream().allMatch(this::isPresent)) {
      return;
    }

    Set<String> gone = new LinkedHashSet<>();
    for (Member member : view.voters()) {
      if (hasFailed(member, placement, gone) || mayLeave(member, placement, gone)) {
        gone.add(member.id());
      }
    }
    Map<String, Applicant> back = new HashMap<>();
    for (Member member : view.members()) {
      Applicant applicant = member.down() || gone.contains(member.id()) ? comeback(member) : null;
      boolean unwanted = isQuarantined(member) || sickDisks.isDiscarded(member, view);
      if (applicant != null && !(unwanted && isAllReadable(placement, gone))) {
        back.put(member.id(), applicant);
      }
    }
    if (!gone.isEmpty() && !isBorneOut(view, gone, !back.isEmpty())) {
      return;
    }

    for (Member member : view.members()) {
      Member next = gone.contains(member.id()) ? markDown(member, view) : member;
      Applicant applicant = back.get(member.id());
      draft.put(applicant == null ? next : admission.enlist(applicant, next));
    }
  }

  /** Whether the member has been away for so long that others should take over its keys. */
  boolean isOverdue(Member member) {
    return at.nowMillis() - historyOf(member).presentMillis >= at.timing().replaceAfterMillis();
  }

  /**
   * An operator who removes a dead node gives its data up; one who removes a live node does not.
   */
  boolean fellWhileDraining(Member member) {
    return historyOf(member).fellWhileDraining;
  }

  private void observe(Member member, boolean anyoneReached) {
    History history = historyOf(member);
    if (!at.roster().misses(member) && !at.reach().peerMisses(member)) {
      history.unsuspectedMillis = at.nowMillis();
    }
    NodeStatus status = at.roster().statusFor(member);
    boolean loading = status != null && status.phase() == NodeStatus.Phase.LOADING;
    boolean recovering = status != null && (loading || !member.down());
    if (member.up()) {
      history.recoveringBoot = 0;
    } else if (status != null && recovering && history.recoveringBoot == 0) {
      history.recoveringBoot = status.boot();
    }
    // One run may take as long as it needs to come back; a node in a crash loop is replaced.
    boolean onItsWay = status != null && recovering && status.boot() == history.recoveringBoot;
    // While no node is there, no time counts: the first one back must not displace the rest.
    if (member.up() || onItsWay || !anyoneReached) {
      history.presentMillis = at.nowMillis();
    }
  }

  private void expectStragglers() {
    stragglersDueMillis = at.nowMillis() + at.timing().intervals(INTERVALS_FOR_STRAGGLERS);
  }

  /** Whether the member is reached, or has restarted and is ready to come back. */
  private boolean isPresent(Member member) {
    NodeStatus status = at.roster().statusFor(member);
    return at.roster().reaches(member)
        || (status != null
            && status.boot() != member.boot()
            && status.phase() == NodeStatus.Phase.RUNNING);
  }

  /**
   * Whether a quorum, and some node that stays, have answered since the suspicions arose. If not,
   * it may be this master that is cut off; and if no node stays, there is nothing to gain.
   */
  private boolean isBorneOut(View view, Set<String> gone, boolean someoneIsBack) {
    long sinceMillis =
        view.voters().stream()
            .filter(member -> gone.contains(member.id()) && !at.roster().isLeaving(member))
            .filter(member -> !sickDisks.isDiscarded(member, view))
            .mapToLong(member -> historyOf(member).unsuspectedMillis)
            .max()
            .orElse(Quorum.NEVER);
    boolean someoneStays =
        view.voters().stream()
            .filter(member -> !gone.contains(member.id()) && at.roster().reaches(member))
            .map(at.roster()::heardOf)
            .anyMatch(heard -> heard != null && heard.sentMillis() >= sinceMillis);
    return (someoneStays || someoneIsBack) && at.lease().wasRenewedSince(sinceMillis);
  }

  private boolean hasFailed(Member member, Placement placement, Set<String> gone) {
    boolean missedHere = at.roster().misses(member);
    boolean missedThere = at.reach().peerMisses(member);
    if ((missedHere && !at.reach().peerReaches(member))
        || (missedThere && !at.roster().reaches(member))) {
      return true;
    }
    // The masters disagree. The node's copies are given up only if they can be spared, and only
    // after long enough for a blind master to be found out.
    boolean suspected = missedHere ? !at.reach().isBlind() : missedThere;
    long suspectedForMillis = at.nowMillis() - historyOf(member).unsuspectedMillis;
    return suspected
        && suspectedForMillis >= at.timing().intervals(INTERVALS_OF_DISPUTE)
        && canSpare(member, placement, gone);
  }

  private boolean mayLeave(Member member, Placement placement, Set<String> gone) {
    return (at.roster().isLeaving(member) || sickDisks.isDiscarded(member, placement.view()))
        && canSpare(member, placement, gone);
  }

  /** Whether every key that is read from the member, or copied from it, has another reader. */
  private static boolean canSpare(Member member, Placement placement, Set<String> gone) {
    Owners.Source itself = new Owners.Source.Copy(member);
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

  private Member markDown(Member member, View view) {
    History history = historyOf(member);
    if (!at.roster().isLeaving(member)) {
      long goodForMillis = at.nowMillis() - history.failedMillis;
      boolean forgiven = goodForMillis > at.timing().intervals(INTERVALS_TO_FORGIVE);
      history.failures = forgiven ? 1 : history.failures + 1;
      history.failedMillis = at.nowMillis();
    }
    history.fellWhileDraining = view.hasRemoved(member.id());
    Standing old = member.standing();
    long upUntilEpoch = member.up() ? view.epoch() : old.upUntilEpoch();
    return member.with(
        Health.DOWN,
        new Standing(upUntilEpoch, old.syncedEpoch(), old.intact(), old.highestVersion()));
  }

  private @Nullable Applicant comeback(Member member) {
    Contact<NodeStatus> contact = at.roster().find(member);
    NodeStatus status = contact == null ? null : contact.current();
    if (contact == null || status == null) {
      return null;
    }
    boolean sameRun = status.boot() == member.boot() && contact.address().equals(member.address());
    if (sameRun && (!at.roster().reaches(member) || at.reach().peerMisses(member))) {
      return null;
    }
    Applicant applicant = new Applicant(contact.address(), status);
    return admission.isReady(applicant) ? applicant : null;
  }

  /** A node that keeps failing waits twice as long each time, so that it causes little copying. */
  private boolean isQuarantined(Member member) {
    History history = historyOf(member);
    int excess = history.failures - FREE_FAILURES;
    int intervals = excess <= 0 ? 0 : Math.min(MAX_QUARANTINE_INTERVALS, 1 << Math.min(excess, 8));
    return at.nowMillis() - history.failedMillis < at.timing().intervals(intervals);
  }

  private History historyOf(Member member) {
    return histories.computeIfAbsent(
        member.id(),
        id -> {
          History history = new History();
          history.unsuspectedMillis = at.nowMillis();
          history.presentMillis = at.nowMillis();
          return history;
        });
  }
}
