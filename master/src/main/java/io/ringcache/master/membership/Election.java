package io.ringcache.master.membership;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Stamp;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Contact.Heard;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides this master's role.
 *
 * <pre>
 * STANDBY   → CANDIDATE  no primary is heard of, by this master or by most nodes
 * CANDIDATE → PRIMARY    a quorum grants its ballot; it proposes the newest view anew under it
 * CANDIDATE → STANDBY    it meets a higher ballot, or time runs out
 * PRIMARY   → STANDBY    it meets a higher ballot, has no quorum, or reaches far fewer nodes than
 *                        the other master does
 * </pre>
 *
 * <p>A ballot is the first epoch of a term, and terms are {@link #TERM} epochs apart, so that the
 * epoch alone orders all views.
 */
final class Election {
  static final long TERM = 1_000;

  private static final Logger log = LoggerFactory.getLogger(Election.class);
  private static final int FAILURES_TO_TAKE_OVER = 3;

  private static final int INTERVALS_OF_GRACE = 3;

  private final Situation at;
  private final RandomGenerator random;
  private Role role = Role.STANDBY;
  private long ballot;
  private long roleSinceMillis;
  private long notBeforeMillis;
  private long vacantSinceMillis;
  private long sightedMillis;
  private boolean hasKnownPrimary;

  Election(Situation at, RandomGenerator random) {
    this.at = at;
    this.random = random;
    this.vacantSinceMillis = at.nowMillis();
  }

  Role role() {
    return role;
  }

  /** The ballot that is being asked for, or 0. */
  long ballot() {
    return role == Role.CANDIDATE ? ballot : 0;
  }

  void found() {
    become(Role.PRIMARY, "it founded the cluster");
  }

  void step() {
    View view = at.voter().view();
    MasterStatus peer = at.roster().peerNow();
    if (peer != null && peer.outlook().role() == Role.PRIMARY) {
      hasKnownPrimary = true;
    }
    boolean vacant =
        role != Role.PRIMARY && (peer == null || peer.outlook().role() == Role.STANDBY);
    if (!vacant || !at.roster().anyNodeAnswers()) {
      vacantSinceMillis = at.nowMillis();
    }
    if (view == null || !at.recovery().isComplete()) {
      become(Role.STANDBY, "it has to learn the newest view");
      return;
    }
    if (role == Role.PRIMARY) {
      checkTenure(view);
    }
    if (role == Role.STANDBY && at.nowMillis() >= notBeforeMillis && isPrimaryWanted(view)) {
      campaign(view);
    }
    if (role == Role.CANDIDATE) {
      countVotes(view);
    }
  }

  /** Whether this master is the one to take the lead when neither has it. */
  boolean isFirstInLine() {
    Contact<MasterStatus> contact = at.roster().peer();
    MasterStatus peer = at.roster().peerNow();
    if (contact == null) {
      return true;
    }
    long waitedMillis = at.nowMillis() - vacantSinceMillis;
    // At a cold start, the master with ROLE=primary is given time to show up.
    boolean defers = !at.settings().prefersPrimary() && !hasKnownPrimary;
    if (peer == null) {
      return contact.failures() >= FAILURES_TO_TAKE_OVER
          && (!defers || waitedMillis >= at.timing().startMillis());
    }
    if (peer.outlook().role() != Role.STANDBY || at.reach().isBlind()) {
      return false;
    }
    boolean favoured =
        at.settings().prefersPrimary() != peer.outlook().prefersPrimary()
            ? at.settings().prefersPrimary()
            : at.boot() < peer.vote().boot();
    boolean peerUnfit = at.reach().isPeerBlind() || !peer.outlook().recovered();
    long patienceMillis =
        defers ? at.timing().startMillis() : at.timing().intervals(INTERVALS_OF_GRACE);
    return favoured || (peerUnfit && !defers) || waitedMillis >= patienceMillis;
  }

  private boolean isPrimaryWanted(View view) {
    if (!isFirstInLine()) {
      return false;
    }
    boolean outsider = view.masters().size() == 2 && !at.isListedIn(view);
    if (outsider && at.reach().doesANodeHearAPrimary(at.timing())) {
      return false;
    }
    if ((at.roster().peerNow() != null && !outsider)
        || (at.roster().peer() == null && view.masters().size() == 1)) {
      return true;
    }
    // If only the path between the masters is cut, taking over would just start a tug of war.
    int silent = 0;
    int hearing = 0;
    for (Member voter : view.voters()) {
      NodeStatus status = at.roster().statusFor(voter);
      if (status != null) {
        boolean hears = Reach.hearsAPrimary(status, at.timing());
        hearing += hears ? 1 : 0;
        silent += hears ? 0 : 1;
      }
    }
    boolean needsNoVotes = at.roster().peer() == null || at.isQuorumWaived();
    return 2 * silent > view.voters().size() || (needsNoVotes && hearing == 0);
  }

  private void campaign(View view) {
    ballot = (highestBallot(view) / TERM + 1) * TERM;
    at.voter().promise(ballot, at.boot());
    become(Role.CANDIDATE, "");
  }

  private void countVotes(View view) {
    Predicate<Vote> granted =
        vote ->
            vote.promised() == ballot
                && vote.promisedTo() == at.boot()
                && vote.holds() != null
                && vote.holds().epoch() <= view.epoch();
    boolean confirmed = at.voter().state().confirmed();
    boolean overtaken = highestBallot(view) > ballot || view.epoch() >= ballot;
    if (!overtaken
        && (at.isQuorumWaived()
            || at.quorum().agreedSince(view, confirmed, granted, at.nowMillis()) != Quorum.NEVER)) {
      Draft draft = new Draft(view);
      at.voter().offer(draft.toView(ballot, at.boot(), confirmed), false);
      become(Role.PRIMARY, "a quorum elected it");
    } else if (overtaken || at.nowMillis() - roleSinceMillis > at.timing().leaseMillis()) {
      become(Role.STANDBY, "");
      notBeforeMillis = at.nowMillis() + random.nextLong(at.timing().intervals(2));
    }
  }

  private void checkTenure(View view) {
    long nowMillis = at.nowMillis();
    if (!at.reach().isBlind()) {
      sightedMillis = nowMillis;
    }
    boolean isNew = nowMillis - roleSinceMillis < at.timing().leaseMillis();
    if (view.stamp().author() != at.boot()
        || highestBallot(view) > view.epoch()
        || hasRival(view)) {
      become(Role.STANDBY, "it met a higher epoch");
    } else if (!isNew && !at.lease().wasJustHeld(nowMillis)) {
      become(Role.STANDBY, "it has no quorum");
    } else if (nowMillis - sightedMillis > at.timing().intervals(INTERVALS_OF_GRACE)) {
      become(Role.STANDBY, "the other master reaches more nodes");
    } else if ((view.epoch() + 1) % TERM == 0) {
      campaign(view);
    }
  }

  /** A master that forgot its ballot in a restart can have made another view of the same epoch. */
  private boolean hasRival(View view) {
    return at.roster().allHeard().stream()
        .map(heard -> heard.vote().holds())
        .anyMatch(
            held ->
                held != null
                    && held.cluster() == view.stamp().cluster()
                    && held.epoch() == view.epoch()
                    && held.author() != view.stamp().author());
  }

  private long highestBallot(View view) {
    long highest = Math.max(view.epoch(), at.voter().state().promised());
    for (Heard<?> heard : at.roster().allHeard()) {
      Stamp held = heard.vote().holds();
      if (held != null && held.cluster() == view.stamp().cluster()) {
        highest = Math.max(highest, Math.max(held.epoch(), heard.vote().promised()));
      }
    }
    return highest;
  }

  private void become(Role next, String reason) {
    if (next == role) {
      return;
    }
    if (next == Role.PRIMARY) {
      log.info("This master is now the primary: {}", reason);
      sightedMillis = at.nowMillis();
    } else if (role == Role.PRIMARY && next == Role.STANDBY) {
      log.warn("This master is now the standby: {}", reason);
      hasKnownPrimary = true;
    }
    role = next;
    roleSinceMillis = at.nowMillis();
  }
}
