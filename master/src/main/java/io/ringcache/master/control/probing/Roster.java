package io.ringcache.master.control.probing;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.Vote;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.master.control.probing.ProbeTarget.Heard;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Everyone that a master probes, and what the probes and the links say about each member. */
public final class Roster {
  private static final int MAX_TARGETS = 1024;
  private static final int FAILURES_TO_MISS = 2;
  private static final int INTERVALS_TO_FORGET = 10;

  private final List<Address> configured;
  private final Timing timing;
  private final Map<Address, ProbeTarget<NodeStatus>> nodes = new LinkedHashMap<>();

  /** For each incarnation, how many of the master's links to it are broken. */
  private final Map<Long, Integer> brokenLinks = new HashMap<>();

  private List<Address> seeds;
  private Set<Long> knownIncarnations = Set.of();
  private @Nullable ProbeTarget<MasterStatus> peer;

  public Roster(List<Address> seeds, Timing timing, long nowMillis) {
    this.configured = seeds;
    this.seeds = seeds;
    this.timing = timing;
    seeds.forEach(seed -> want(seed, nowMillis));
  }

  /** The addresses that are configured or discovered. */
  public List<Address> seeds() {
    return seeds;
  }

  public void setDiscovered(List<Address> discovered, long nowMillis) {
    seeds = Stream.concat(configured.stream(), discovered.stream()).distinct().toList();
    seeds.forEach(seed -> want(seed, nowMillis));
  }

  /** The answer to the last probe of an address, if there was one. */
  public @Nullable NodeStatus statusAt(Address address) {
    ProbeTarget<NodeStatus> target = nodes.get(address);
    return target == null ? null : target.current();
  }

  public Collection<ProbeTarget<NodeStatus>> nodes() {
    return nodes.values();
  }

  public @Nullable ProbeTarget<NodeStatus> at(Address address) {
    return nodes.get(address);
  }

  /** The other master; null for a lone one. */
  public @Nullable ProbeTarget<MasterStatus> peer() {
    return peer;
  }

  /** The other master's last answer, however old. */
  public @Nullable Heard<MasterStatus> peerHeard() {
    return peer == null ? null : peer.heard();
  }

  /** The other master's status, if it answered the last probe. */
  public @Nullable MasterStatus peerNow() {
    return peer == null ? null : peer.current();
  }

  public void setPeer(@Nullable Address address, long nowMillis) {
    peer = address == null ? null : new ProbeTarget<>(address, nowMillis);
  }

  /** Starts or goes on probing an address. */
  public void want(Address address, long nowMillis) {
    ProbeTarget<NodeStatus> target = nodes.get(address);
    if (target != null) {
      target.want(nowMillis);
    } else if (nodes.size() < MAX_TARGETS) {
      nodes.put(address, new ProbeTarget<>(address, nowMillis));
    }
  }

  /** Has an address probed at once. */
  public void probeSoon(Address address, long nowMillis) {
    want(address, nowMillis);
    Optional.ofNullable(nodes.get(address)).ifPresent(ProbeTarget::hurry);
  }

  /** Takes in a new view. What was heard of an earlier incarnation no longer counts. */
  public void meet(View view, long nowMillis) {
    view.formerVoters().forEach(member -> want(member.address(), nowMillis));
    for (Member member : view.members()) {
      ProbeTarget<NodeStatus> target =
          nodes.computeIfAbsent(member.address(), address -> new ProbeTarget<>(address, nowMillis));
      NodeStatus status = target.current();
      if (!knownIncarnations.contains(member.incarnation())
          && (status == null || status.incarnation() != member.incarnation())) {
        target.forget();
      }
    }
    knownIncarnations =
        view.members().stream().map(Member::incarnation).collect(Collectors.toSet());
  }

  /** Stops probing the addresses that neither answer nor are named anywhere. */
  public void prune(@Nullable View view, long nowMillis) {
    seeds.forEach(seed -> want(seed, nowMillis));
    if (view != null) {
      view.members().forEach(member -> want(member.address(), nowMillis));
    }
    long staleMillis = nowMillis - timing.intervals(INTERVALS_TO_FORGET);
    nodes.values().removeIf(target -> target.failures() > 0 && target.wantedMillis() < staleMillis);
  }

  public void linkChanged(long incarnation, boolean broken) {
    brokenLinks.merge(incarnation, broken ? 1 : -1, (a, b) -> a + b == 0 ? null : a + b);
  }

  private boolean isLinkBroken(Member member) {
    return !brokenLinks.isEmpty() && brokenLinks.containsKey(member.incarnation());
  }

  /** The status of the very incarnation that the view lists, if it answers at its address. */
  public @Nullable NodeStatus statusOf(Member member) {
    NodeStatus status = statusAt(member.address());
    return status != null && status.incarnation() == member.incarnation() ? status : null;
  }

  public boolean isAnyoneDue(long nowMillis) {
    return (peer != null && peer.isDue(nowMillis))
        || nodes.values().stream().anyMatch(target -> target.isDue(nowMillis));
  }

  /** The statuses of the nodes that answered their last probe. */
  public Stream<NodeStatus> answers() {
    return nodes.values().stream().map(ProbeTarget::current).filter(Objects::nonNull);
  }

  public boolean anyNodeAnswers() {
    return answers().findAny().isPresent();
  }

  /** Whether there is evidence against every node that is known of. */
  public boolean allNodesFail() {
    return nodes.values().stream().allMatch(target -> target.failures() >= FAILURES_TO_MISS);
  }

  public boolean isLeaving(Member member) {
    NodeStatus status = statusOf(member);
    return status != null && status.phase() == NodeStatus.Phase.LEAVING;
  }

  public boolean reaches(Member member) {
    return statusOf(member) != null && !isLinkBroken(member);
  }

  /** Whether there is evidence against the member. Not being reached yet is none. */
  public boolean misses(Member member) {
    ProbeTarget<NodeStatus> target = nodes.get(member.address());
    NodeStatus status = target == null ? null : target.current();
    return isLinkBroken(member)
        || (target != null && target.failures() >= FAILURES_TO_MISS)
        || (status != null && status.incarnation() != member.incarnation());
  }

  /** Where a node with the member's ID answers, also after a restart or at a new address. */
  public @Nullable ProbeTarget<NodeStatus> find(Member member) {
    ProbeTarget<NodeStatus> best = null;
    int bestRank = -1;
    for (ProbeTarget<NodeStatus> target : nodes.values()) {
      Heard<NodeStatus> heard = target.heard();
      if (heard != null && heard.status().id().equals(member.id())) {
        int rank =
            (target.failures() == 0 ? 4 : 0)
                + (heard.vote().incarnation() == member.incarnation() ? 2 : 0)
                + (target.address().equals(member.address()) ? 1 : 0);
        if (rank > bestRank) {
          best = target;
          bestRank = rank;
        }
      }
    }
    return best;
  }

  /** The answer to the last probe of the node that {@link #find} finds. */
  public @Nullable NodeStatus statusFor(Member member) {
    ProbeTarget<NodeStatus> target = find(member);
    return target == null ? null : target.current();
  }

  /** The last answer, however old, of the node that {@link #find} finds. */
  public @Nullable Heard<NodeStatus> heardOf(Member member) {
    ProbeTarget<NodeStatus> target = find(member);
    return target == null ? null : target.heard();
  }

  /** The last answer of every node and of the other master. */
  public List<Heard<?>> allHeard() {
    return Stream.concat(nodes.values().stream(), Stream.ofNullable(peer))
        .<Heard<?>>map(ProbeTarget::heard)
        .filter(Objects::nonNull)
        .toList();
  }

  /** The last votes of those that hold a view of the same cluster as this one. */
  public List<Vote> votesInClusterOf(View view) {
    return allHeard().stream()
        .map(Heard::vote)
        .filter(vote -> vote.holds() != null && vote.holds().cluster() == view.id().cluster())
        .toList();
  }
}
