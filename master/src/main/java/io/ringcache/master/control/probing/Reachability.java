package io.ringcache.master.control.probing;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Voter;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import java.util.List;
import java.util.function.Predicate;

/**
 * Compares what this master reaches with what the other does. A master that misses far more nodes
 * than the other is itself the one at fault: it is <em>blind</em>, and its word does not count.
 */
public record Reachability(Voter voter, Roster roster, Timing timing) {
  private static final int INTERVALS_OF_SILENCE = 2;

  public List<Long> reached() {
    return incarnationsOf(roster::reaches);
  }

  public List<Long> missed() {
    return incarnationsOf(roster::misses);
  }

  /** The members that either master has evidence against. */
  public List<Long> suspected() {
    return incarnationsOf(member -> roster.misses(member) || peerMisses(member));
  }

  public boolean doesANodeHearAPrimary() {
    return roster.answers().anyMatch(this::hearsAPrimary);
  }

  public boolean hearsAPrimary(NodeStatus status) {
    return status.vote().primarySilentMillis() < timing.intervals(INTERVALS_OF_SILENCE);
  }

  public boolean isBlind() {
    MasterStatus peer = roster.peerNow();
    return peer != null && missesMostOf(peer.outlook().reached(), missed());
  }

  public boolean isPeerBlind() {
    MasterStatus peer = roster.peerNow();
    return peer != null && missesMostOf(reached(), peer.outlook().missed());
  }

  public boolean peerReaches(Member member) {
    MasterStatus peer = roster.peerNow();
    return peer != null && peer.outlook().reached().contains(member.incarnation());
  }

  /** Whether the other master has evidence against the member, and is to be believed. */
  public boolean peerMisses(Member member) {
    MasterStatus peer = roster.peerNow();
    return peer != null && peer.outlook().missed().contains(member.incarnation()) && !isPeerBlind();
  }

  /** Whether one master misses most of what the other reaches. One node could be its own fault. */
  private static boolean missesMostOf(List<Long> reachedByOne, List<Long> missedByOther) {
    long disputed = reachedByOne.stream().filter(missedByOther::contains).count();
    return 2 * disputed > reachedByOne.size();
  }

  private List<Long> incarnationsOf(Predicate<Member> test) {
    View view = voter.view();
    return view == null
        ? List.of()
        : view.members().stream().filter(test).map(Member::incarnation).toList();
  }
}
