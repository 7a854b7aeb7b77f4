package io.ringcache.master.control.agreement;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.ProbeTarget.Heard;
import io.ringcache.master.control.probing.Roster;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * Counts votes. A quorum of a view is all the masters that it lists, or one master and a majority
 * of the nodes that are not down, so any two quorums share someone. This master always votes for
 * what it asks about.
 *
 * <p>A lone master is a quorum by itself, and shares nobody with a majority. So a master that it
 * has not yet listed needs its vote, or that of every node.
 *
 * <p>Until a view is confirmed it needs a quorum of the view before it too, as the two may have
 * different voters and masters.
 */
public final class Quorum {
  public static final long NEVER = Long.MIN_VALUE;

  private final Address self;
  private final Roster roster;

  Quorum(Address self, Roster roster) {
    this.self = self;
    this.roster = roster;
  }

  /** The latest time since which a whole quorum has voted as the test asks, or {@link #NEVER}. */
  long agreedSince(View view, boolean confirmed, Predicate<Vote> test, long nowMillis) {
    long since = agreedSince(view.masters(), view.voters(), test, nowMillis);
    return confirmed || view.formerVoters().isEmpty()
        ? since
        : Math.min(since, agreedSince(view.formerMasters(), view.formerVoters(), test, nowMillis));
  }

  /** The same for the other master alone, if it is the one that these masters include. */
  long peerAgreedSince(List<Address> masters, Predicate<Vote> test) {
    Heard<MasterStatus> peer = roster.peerHeard();
    if (peer == null || !peer.status().outlook().recovered() || !test.test(peer.vote())) {
      return NEVER;
    }
    List<Address> others = othersAmong(masters);
    return others.equals(List.of(peer.status().address())) ? peer.sentMillis() : NEVER;
  }

  List<Address> othersAmong(List<Address> masters) {
    List<Address> others = new ArrayList<>(masters);
    others.remove(self);
    return others;
  }

  /** The latest time at which any one node has voted as the test asks. */
  long anyoneAgreedSince(View view, Predicate<Vote> test) {
    return view.voters().stream()
        .map(roster::heardOf)
        .mapToLong(heard -> heard != null && test.test(heard.vote()) ? heard.sentMillis() : NEVER)
        .max()
        .orElse(NEVER);
  }

  private long agreedSince(
      List<Address> masters, List<Member> voters, Predicate<Vote> test, long nowMillis) {
    // With no peer, the one that is listed was this master at another address.
    if (masters.size() == 1 && (masters.contains(self) || roster.peer() == null)) {
      return nowMillis;
    }
    long nodesSince = masters.size() == 1 ? timesOf(voters, test)[0] : majoritySince(voters, test);
    return Math.max(nodesSince, peerAgreedSince(masters, test));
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
    ViewId peerHolds = peer == null ? null : peer.vote().holds();
    boolean peerKnows =
        peer != null
            && peer.status().outlook().recovered()
            && peerHolds != null
            && peerHolds.cluster() == view.id().cluster();
    // When all have answered, waiting cannot bring back what some of them forgot.
    return answered == voters.size() || 2 * counted + (peerKnows ? 1 : 0) > voters.size();
  }

  private long majoritySince(List<Member> voters, Predicate<Vote> test) {
    return timesOf(voters, test)[(voters.size() - 1) / 2];
  }

  /** When each voter last voted as the test asks, the earliest first. */
  private long[] timesOf(List<Member> voters, Predicate<Vote> test) {
    return voters.stream().mapToLong(voter -> timeOf(voter, test)).sorted().toArray();
  }

  private long timeOf(Member voter, Predicate<Vote> test) {
    Heard<NodeStatus> heard = roster.heardOf(voter);
    return heard != null && remembers(voter, heard.status()) && test.test(heard.vote())
        ? heard.sentMillis()
        : NEVER;
  }

  /** A node that came back empty, or from an old snapshot, has forgotten how it voted. */
  private static boolean remembers(Member voter, NodeStatus status) {
    return status.incarnation() == voter.incarnation()
        || status.syncedEpoch() >= Math.max(1, voter.history().syncedEpoch());
  }
}
