package io.ringcache.master.control.agreement;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.probe.Vote;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.view.View;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.Roster;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Learns views from the votes of others. A master keeps nothing on disk, so after a start it
 * neither votes nor serves until it is sure that it has the newest one.
 */
public final class ViewRecovery {
  private static final Logger log = LoggerFactory.getLogger(ViewRecovery.class);

  private final Voter voter;
  private final Roster roster;
  private final Quorum quorum;
  private boolean complete;

  ViewRecovery(Voter voter, Roster roster, Quorum quorum) {
    this.voter = voter;
    this.roster = roster;
    this.quorum = quorum;
  }

  public boolean isComplete() {
    return complete;
  }

  /** There is nothing to recover for the master that founds a cluster. */
  public void startFrom(View first) {
    voter.offer(first, false);
    complete = true;
  }

  public void learnFrom(Vote vote) {
    if (vote.view() != null) {
      voter.offer(vote.view(), vote.confirmed());
    }
    if (vote.holds() != null && vote.confirmed()) {
      voter.confirm(vote.holds());
    }
  }

  public void step(boolean quorumWaived) {
    chooseCluster();
    View view = voter.view();
    if (complete || view == null) {
      return;
    }
    List<Vote> votes = roster.votesInClusterOf(view);
    boolean newest =
        votes.stream().allMatch(v -> requireNonNull(v.holds()).epoch() <= view.epoch());
    boolean enough = quorumWaived || quorum.hasRecovered(view, voter.state().confirmed());
    if (newest && enough && hasTriedEveryone()) {
      complete = true;
      // What this master promised before its restart, it must still keep.
      votes.forEach(vote -> voter.promise(vote.promised(), vote.promisedTo()));
    }
  }

  /** One node that wandered in from another cluster must not pass for the whole of this one. */
  private boolean hasTriedEveryone() {
    return roster.seeds().stream()
        .map(roster::at)
        .allMatch(seed -> seed != null && (seed.heard() != null || seed.failures() > 0));
  }

  /** Where views of different clusters are found, sides with the other master or the most nodes. */
  private void chooseCluster() {
    View mine = voter.view();
    MasterStatus peer = roster.peerNow();
    if (mine == null) {
      return;
    }
    if (peer != null && peer.outlook().recovered()) {
      View theirs = peer.vote().view();
      if (isForeign(theirs, mine) && (!complete || outranks(requireNonNull(theirs), mine))) {
        defectTo(requireNonNull(theirs));
      }
    } else if (!complete) {
      int support = roster.votesInClusterOf(mine).size();
      roster.allHeard().stream()
          .map(heard -> heard.vote().view())
          .filter(theirs -> isForeign(theirs, mine))
          .filter(theirs -> roster.votesInClusterOf(theirs).size() > support)
          .findFirst()
          .ifPresent(this::defectTo);
    }
  }

  private void defectTo(View view) {
    log.warn("Found the view of another cluster, which has more support; following that one");
    complete = false;
    voter.defectTo(view);
  }

  private static boolean isForeign(@Nullable View theirs, View mine) {
    return theirs != null && theirs.id().cluster() != mine.id().cluster();
  }

  /** Two masters that could not reach each other may each have founded a cluster. */
  private static boolean outranks(View theirs, View mine) {
    int bySize = Integer.compare(theirs.voters().size(), mine.voters().size());
    return bySize != 0 ? bySize > 0 : theirs.id().cluster() > mine.id().cluster();
  }
}
