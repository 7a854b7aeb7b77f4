package io.ringcache.master.membership;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Stamp;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Contact.Heard;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/**
 * Counts votes. A quorum is all the masters, or one master and a majority of the nodes that are not
 * down, so any two quorums share someone. This master always votes for what it asks about.
 *
 * <p>Until a view is confirmed it needs a quorum of the view before it too, as the two may have
 * different voters.
 */
final class Quorum {
  static final long NEVER = Long.MIN_VALUE;

  private final Roster roster;

  Quorum(Roster roster) {
    this.roster = roster;
  }

  /** The latest time since which a whole quorum has voted as the test asks, or {@link #NEVER}. */
  long agreedSince(View view, boolean confirmed, Predicate<Vote> test, long nowMillis) {
    if (roster.peer() == null) {
      return nowMillis;
    }
    Heard<MasterStatus> peer = roster.peerHeard();
    boolean peerAgrees =
        peer != null && peer.status().outlook().recovered() && test.test(peer.vote());
    long nodesSince = majoritySince(view.voters(), test);
    if (!confirmed && !view.formerVoters().isEmpty()) {
      nodesSince = Math.min(nodesSince, majoritySince(view.formerVoters(), test));
    }
    return peer != null && peerAgrees ? Math.max(peer.sentMillis(), nodesSince) : nodesSince;
  }

  boolean majorityAgrees(View view, Predicate<Vote> test) {
    return majoritySince(view.voters(), test) != NEVER;
  }

  /**
   * Whether a master that started with no memory has heard from enough others to know the newest
   * view: from someone in every quorum that it may have been part of before.
   */
  boolean hasRecovered(View view, boolean confirmed) {
    return hasHeardEnough(view, view.voters())
        && (confirmed || hasHeardEnough(view, view.formerVoters()));
  }

  private boolean hasHeardEnough(View view, List<Member> voters) {
    int answered = 0;
    int counted = 0;
    for (Member voter : voters) {
      Heard<NodeStatus> heard = roster.heardOf(voter);
      answered += heard == null ? 0 : 1;
      counted += heard != null && remembers(voter, heard.status()) ? 1 : 0;
    }
    Heard<MasterStatus> peer = roster.peerHeard();
    Stamp peerHolds = peer == null ? null : peer.vote().holds();
    boolean peerKnows =
        peer != null
            && peer.status().outlook().recovered()
            && peerHolds != null
            && peerHolds.cluster() == view.stamp().cluster();
    // When all have answered, waiting cannot bring back what some of them forgot.
    return answered == voters.size() || 2 * counted + (peerKnows ? 1 : 0) > voters.size();
  }

  private long majoritySince(List<Member> voters, Predicate<Vote> test) {
    long[] times = new long[voters.size()];
    for (int i = 0; i < times.length; i++) {
      Heard<NodeStatus> heard = roster.heardOf(voters.get(i));
      boolean agrees =
          heard != null && remembers(voters.get(i), heard.status()) && test.test(heard.vote());
      times[i] = heard != null && agrees ? heard.sentMillis() : NEVER;
    }
    Arrays.sort(times);
    return times[(times.length - 1) / 2];
  }

  /** A node that came back empty, or from an old snapshot, has forgotten how it voted. */
  private static boolean remembers(Member voter, NodeStatus status) {
    return status.boot() == voter.boot()
        || status.syncedEpoch() >= Math.max(1, voter.standing().syncedEpoch());
  }
}
