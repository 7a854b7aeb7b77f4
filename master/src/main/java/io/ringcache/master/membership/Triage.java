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
  /**
   * After a cold start, nodes that are still starting get this long before they are marked down.
   */
  private static final int INTERVALS_FOR_STRAGGLERS = 3;

  private static final int FREE_FAILURES = 2;
  private static final int MAX_QUARANTINE_INTERVALS = 16;
  private static final int INTERVALS_TO_FORGIVE = 60;

  private final Situation at;
  private final Admission admission;
  private final long stragglersDueMillis;
  private final Map<String, History> histories = new HashMap<>();

  /** What this primary has seen of one member. */
  private static final class History {
    long unsuspectedMillis;
    long presentMillis;
    long failedMillis;
    int failures;
  }

  Triage(Situation at, Admission admission, boolean coldStart) {
    this.at = at;
    this.admission = admission;
    this.stragglersDueMillis =
        at.nowMillis() + (coldStart ? at.timing().intervals(INTERVALS_FOR_STRAGGLERS) : 0);
  }

  /** Marks members down, and takes back those that have returned. */
  void revise(Draft draft, Placement placement) {
    View view = draft.base();
    histories.keySet().removeIf(id -> view.member(id) == null);
    boolean anyoneReached = view.voters().stream().anyMatch(at.roster()::reaches);
    view.members().forEach(member -> observe(member, anyoneReached));
    if (at.nowMillis() < stragglersDueMillis && !hasHeardAllVoters(view)) {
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
      if (applicant != null && !(isQuarantined(member) && isAllReadable(placement, gone))) {
        back.put(member.id(), applicant);
      }
    }
    if (back.isEmpty() && gone.size() == view.voters().size()) {
      // A view needs a voter, and there is nothing to gain by marking the last one down.
      gone.remove(view.voters().get(0).id());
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

  boolean isLeaving(Member member) {
    NodeStatus status = at.roster().statusOf(member);
    return status != null && status.phase() == NodeStatus.Phase.LEAVING;
  }

  private void observe(Member member, boolean anyoneReached) {
    History history = historyOf(member);
    if (!at.roster().misses(member) && !at.reach().peerMisses(member)) {
      history.unsuspectedMillis = at.nowMillis();
    }
    NodeStatus status = at.roster().statusFor(member);
    boolean loading = status != null && status.phase() == NodeStatus.Phase.LOADING;
    // While no node is there, no time counts: the first one back must not displace the rest.
    if (!member.down() || loading || !anyoneReached) {
      history.presentMillis = at.nowMillis();
    }
  }

  private boolean hasHeardAllVoters(View view) {
    return view.voters().stream()
        .map(at.roster()::heardOf)
        .allMatch(heard -> heard != null && heard.status().phase() != NodeStatus.Phase.LOADING);
  }

  private boolean hasFailed(Member member, Placement placement, Set<String> gone) {
    boolean missedHere = at.roster().misses(member);
    if (missedHere && !at.reach().peerReaches(member)) {
      return true;
    }
    // The masters disagree. The node's copies are given up only if they can be spared, and only
    // after long enough for a blind master to be found out.
    boolean suspected = missedHere ? !at.reach().isBlind() : at.reach().peerMisses(member);
    long suspectedForMillis = at.nowMillis() - historyOf(member).unsuspectedMillis;
    return suspected
        && suspectedForMillis >= at.timing().intervalMillis() / 2
        && canSpare(member, placement, gone);
  }

  private boolean mayLeave(Member member, Placement placement, Set<String> gone) {
    return isLeaving(member) && canSpare(member, placement, gone);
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
    if (!isLeaving(member)) {
      long goodForMillis = at.nowMillis() - history.failedMillis;
      boolean forgiven = goodForMillis > at.timing().intervals(INTERVALS_TO_FORGIVE);
      history.failures = forgiven ? 1 : history.failures + 1;
      history.failedMillis = at.nowMillis();
    }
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
