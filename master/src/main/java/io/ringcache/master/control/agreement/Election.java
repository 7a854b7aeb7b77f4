package io.ringcache.master.control.agreement;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.view.View;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.ProbeTarget;
import io.ringcache.master.control.probing.Role;
import java.util.List;
import java.util.Objects;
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
public final class Election {
  public static final long TERM = 1_000;

  private static final Logger log = LoggerFactory.getLogger(Election.class);
  private static final int FAILURES_TO_TAKE_OVER = 3;

  private static final int INTERVALS_OF_GRACE = 3;

  private final MembershipState state;
  private final RandomGenerator random;
  private Role role = Role.STANDBY;
  private long ballot;
  private long roleSinceMillis;
  private long notBeforeMillis;
  private long vacantSinceMillis;
  private long notBlindMillis;
  private boolean hasKnownPrimary;

  public Election(MembershipState state, RandomGenerator random) {
    this.state = state;
    this.random = random;
    this.vacantSinceMillis = state.nowMillis();
  }

  public Role role() {
    return role;
  }

  /** The ballot that is being asked for, or 0. */
  public long ballot() {
    return role == Role.CANDIDATE ? ballot : 0;
  }

  public void becomeFounder() {
    become(Role.PRIMARY, "it founded the cluster");
  }

  public void step() {
    View view = state.view();
    MasterStatus peer = state.roster().peerNow();
    if (peer != null && peer.outlook().role() == Role.PRIMARY) {
      hasKnownPrimary = true;
    }
    boolean vacant =
        role != Role.PRIMARY && (peer == null || peer.outlook().role() == Role.STANDBY);
    if (!vacant || !state.roster().anyNodeAnswers()) {
      vacantSinceMillis = state.nowMillis();
    }
    if (view == null || !state.recovery().isComplete()) {
      become(Role.STANDBY, "it has to learn the newest view");
      return;
    }
    if (role == Role.PRIMARY) {
      checkStillPrimary(view);
    }
    if (role == Role.STANDBY && state.nowMillis() >= notBeforeMillis && isPrimaryWanted(view)) {
      campaign(view);
    }
    if (role == Role.CANDIDATE) {
      countVotes(view);
    }
  }

  /** Whether this master is the one to take the lead when neither has it. */
  public boolean isFirstInLine() {
    ProbeTarget<MasterStatus> target = state.roster().peer();
    MasterStatus peer = state.roster().peerNow();
    if (target == null) {
      return true;
    }
    long waitedMillis = state.millisSince(vacantSinceMillis);
    // At a cold start, the master with ROLE=primary is given time to show up.
    boolean defers = !state.settings().prefersPrimary() && !hasKnownPrimary;
    if (peer == null) {
      return target.failures() >= FAILURES_TO_TAKE_OVER
          && (!defers || waitedMillis >= state.timing().startMillis());
    }
    if (peer.outlook().role() != Role.STANDBY || state.reach().isBlind()) {
      return false;
    }
    boolean favoured =
        state.settings().prefersPrimary() != peer.outlook().prefersPrimary()
            ? state.settings().prefersPrimary()
            : state.incarnation() < peer.vote().incarnation();
    boolean peerUnfit = state.reach().isPeerBlind() || !peer.outlook().recovered();
    long patienceMillis =
        defers ? state.timing().startMillis() : state.timing().intervals(INTERVALS_OF_GRACE);
    return favoured || (peerUnfit && !defers) || waitedMillis >= patienceMillis;
  }

  private boolean isPrimaryWanted(View view) {
    if (!isFirstInLine()) {
      return false;
    }
    boolean outsider = view.masters().size() == 2 && !state.isListedIn(view);
    if (outsider && state.reach().doesANodeHearAPrimary()) {
      return false;
    }
    if ((state.roster().peerNow() != null && !outsider)
        || (state.roster().peer() == null && view.masters().size() == 1)) {
      return true;
    }
    // If only the path between the masters is cut, taking over would just start a tug of war.
    List<NodeStatus> answers =
        view.voters().stream().map(state.roster()::statusFor).filter(Objects::nonNull).toList();
    long hearing = answers.stream().filter(state.reach()::hearsAPrimary).count();
    long silent = answers.size() - hearing;
    boolean needsNoVotes = state.roster().peer() == null || state.isQuorumWaived();
    return 2 * silent > view.voters().size() || (needsNoVotes && hearing == 0);
  }

  private void campaign(View view) {
    ballot = (highestBallot(view) / TERM + 1) * TERM;
    state.voter().promise(ballot, state.incarnation());
    become(Role.CANDIDATE, "");
  }

  private void countVotes(View view) {
    Predicate<Vote> granted =
        vote ->
            vote.promised() == ballot
                && vote.promisedTo() == state.incarnation()
                && vote.holds() != null
                && vote.holds().epoch() <= view.epoch();
    boolean confirmed = state.voter().state().confirmed();
    boolean overtaken = highestBallot(view) > ballot || view.epoch() >= ballot;
    if (!overtaken
        && (state.isQuorumWaived()
            || state.quorum().agreedSince(view, confirmed, granted, state.nowMillis())
                != Quorum.NEVER)) {
      state
          .voter()
          .offer(new ViewDraft(view).toView(ballot, state.incarnation(), confirmed), false);
      become(Role.PRIMARY, "a quorum elected it");
    } else if (overtaken || state.millisSince(roleSinceMillis) > state.timing().leaseMillis()) {
      become(Role.STANDBY, "");
      notBeforeMillis = state.nowMillis() + random.nextLong(state.timing().intervals(2));
    }
  }

  private void checkStillPrimary(View view) {
    long nowMillis = state.nowMillis();
    if (!state.reach().isBlind()) {
      notBlindMillis = nowMillis;
    }
    boolean isNew = nowMillis - roleSinceMillis < state.timing().leaseMillis();
    if (view.id().author() != state.incarnation()
        || highestBallot(view) > view.epoch()
        || hasRival(view)) {
      become(Role.STANDBY, "it met a higher epoch");
    } else if (!isNew && !state.lease().wasJustHeld(nowMillis)) {
      become(Role.STANDBY, "it has no quorum");
    } else if (nowMillis - notBlindMillis > state.timing().intervals(INTERVALS_OF_GRACE)) {
      become(Role.STANDBY, "the other master reaches more nodes");
    } else if ((view.epoch() + 1) % TERM == 0) {
      campaign(view);
    }
  }

  /** A master that forgot its ballot in a restart can have made another view of the same epoch. */
  private boolean hasRival(View view) {
    return state.roster().votesInClusterOf(view).stream()
        .map(vote -> requireNonNull(vote.holds()))
        .anyMatch(held -> held.epoch() == view.epoch() && !held.equals(view.id()));
  }

  private long highestBallot(View view) {
    long highest = Math.max(view.epoch(), state.voter().state().promised());
    for (Vote vote : state.roster().votesInClusterOf(view)) {
      highest = Math.max(highest, Math.max(requireNonNull(vote.holds()).epoch(), vote.promised()));
    }
    return highest;
  }

  private void become(Role next, String reason) {
    if (next == role) {
      return;
    }
    if (next == Role.PRIMARY) {
      log.info("This master is now the primary: {}", reason);
      notBlindMillis = state.nowMillis();
    } else if (role == Role.PRIMARY && next == Role.STANDBY) {
      log.warn("This master is now the standby: {}", reason);
      hasKnownPrimary = true;
    }
    role = next;
    roleSinceMillis = state.nowMillis();
  }
}
