package io.ringcache.master.membership;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.Contact.Heard;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Everyone that a master probes, and what the probes and the links say about each member. */
final class Roster {
  private static final int MAX_CONTACTS = 1024;
  private static final int FAILURES_TO_MISS = 2;
  private static final int INTERVALS_TO_FORGET = 10;

  private final List<Address> configured;
  private final Timing timing;
  private final Map<Address, Contact<NodeStatus>> nodes = new LinkedHashMap<>();

  /** For each boot, how many of the master's links to it are broken. */
  private final Map<Long, Integer> brokenLinks = new HashMap<>();

  private List<Address> seeds;
  private Set<Long> knownBoots = Set.of();
  private @Nullable Contact<MasterStatus> peer;

  Roster(List<Address> seeds, Timing timing, long nowMillis) {
    this.configured = seeds;
    this.seeds = seeds;
    this.timing = timing;
    seeds.forEach(seed -> want(seed, nowMillis));
  }

  /** The addresses that are configured or discovered. */
  List<Address> seeds() {
    return seeds;
  }

  void setDiscovered(List<Address> discovered, long nowMillis) {
    seeds = Stream.concat(configured.stream(), discovered.stream()).distinct().toList();
    seeds.forEach(seed -> want(seed, nowMillis));
  }

  /** The answer to the last probe of an address, if there was one. */
  @Nullable NodeStatus statusAt(Address address) {
    Contact<NodeStatus> contact = nodes.get(address);
    return contact == null ? null : contact.current();
  }

  Collection<Contact<NodeStatus>> nodes() {
    return nodes.values();
  }

  @Nullable Contact<NodeStatus> at(Address address) {
    return nodes.get(address);
  }

  /** The other master; null for a lone one. */
  @Nullable Contact<MasterStatus> peer() {
    return peer;
  }

  /** The other master's last answer, however old. */
  @Nullable Heard<MasterStatus> peerHeard() {
    return peer == null ? null : peer.heard();
  }

  /** The other master's status, if it answered the last probe. */
  @Nullable MasterStatus peerNow() {
    return peer == null ? null : peer.current();
  }

  void dropPeer() {
    peer = null;
  }

  void setPeer(Address address, long nowMillis) {
    peer = new Contact<>(address, nowMillis);
  }

  /** Starts or goes on probing an address. */
  void want(Address address, long nowMillis) {
    Contact<NodeStatus> contact = nodes.get(address);
    if (contact != null) {
      contact.want(nowMillis);
    } else if (nodes.size() < MAX_CONTACTS) {
      nodes.put(address, new Contact<>(address, nowMillis));
    }
  }

  void hurry(Address address) {
    Contact<NodeStatus> contact = nodes.get(address);
    if (contact != null) {
      contact.hurry();
    }
  }

  /** Takes in a new view. What was heard of a member's earlier runs says nothing of this one. */
  void meet(View view, long nowMillis) {
    view.formerVoters().forEach(member -> want(member.address(), nowMillis));
    for (Member member : view.members()) {
      nodes.computeIfAbsent(member.address(), address -> new Contact<>(address, nowMillis));
      Contact<NodeStatus> contact = requireNonNull(nodes.get(member.address()));
      NodeStatus status = contact.current();
      if (!knownBoots.contains(member.boot())
          && (status == null || status.boot() != member.boot())) {
        contact.forget();
      }
    }
    knownBoots = view.members().stream().map(Member::boot).collect(Collectors.toSet());
  }

  /** Stops probing the addresses that neither answer nor are named anywhere. */
  void prune(@Nullable View view, long nowMillis) {
    seeds.forEach(seed -> want(seed, nowMillis));
    if (view != null) {
      view.members().forEach(member -> want(member.address(), nowMillis));
    }
    long staleMillis = nowMillis - timing.intervals(INTERVALS_TO_FORGET);
    nodes
        .values()
        .removeIf(contact -> contact.failures() > 0 && contact.wantedMillis() < staleMillis);
  }

  void linkChanged(long boot, boolean broken) {
    brokenLinks.merge(boot, broken ? 1 : -1, (a, b) -> a + b == 0 ? null : a + b);
  }

  boolean isLinkBroken(Member member) {
    return !brokenLinks.isEmpty() && brokenLinks.containsKey(member.boot());
  }

  /** The status of the very run that the view lists, if it answers at its address. */
  @Nullable NodeStatus statusOf(Member member) {
    NodeStatus status = statusAt(member.address());
    return status != null && status.boot() == member.boot() ? status : null;
  }

  boolean isAnyoneDue(long nowMillis) {
    return (peer != null && peer.isDue(nowMillis))
        || nodes.values().stream().anyMatch(contact -> contact.isDue(nowMillis));
  }

  boolean anyNodeAnswers() {
    return nodes.values().stream().anyMatch(contact -> contact.current() != null);
  }

  /** Whether there is evidence against every node that is known of. */
  boolean allNodesFail() {
    return nodes.values().stream().allMatch(contact -> contact.failures() >= FAILURES_TO_MISS);
  }

  boolean isLeaving(Member member) {
    NodeStatus status = statusOf(member);
    return status != null && status.phase() == NodeStatus.Phase.LEAVING;
  }

  boolean reaches(Member member) {
    return statusOf(member) != null && !isLinkBroken(member);
  }

  /** Whether there is evidence against the member. Not being reached yet is none. */
  boolean misses(Member member) {
    Contact<NodeStatus> contact = nodes.get(member.address());
    NodeStatus status = contact == null ? null : contact.current();
    return isLinkBroken(member)
        || (contact != null && contact.failures() >= FAILURES_TO_MISS)
        || (status != null && status.boot() != member.boot());
  }

  /** The contact that best speaks for a member's ID, also after a restart or at a new address. */
  @Nullable Contact<NodeStatus> find(Member member) {
    Contact<NodeStatus> best = null;
    int bestRank = -1;
    for (Contact<NodeStatus> contact : nodes.values()) {
      Heard<NodeStatus> heard = contact.heard();
      if (heard != null && heard.status().id().equals(member.id())) {
        int rank =
            (contact.failures() == 0 ? 4 : 0)
                + (heard.vote().boot() == member.boot() ? 2 : 0)
                + (contact.address().equals(member.address()) ? 1 : 0);
        if (rank > bestRank) {
          best = contact;
          bestRank = rank;
        }
      }
    }
    return best;
  }

  /** The answer to the last probe of whoever speaks for the member. */
  @Nullable NodeStatus statusFor(Member member) {
    Contact<NodeStatus> contact = find(member);
    return contact == null ? null : contact.current();
  }

  /** The last answer of whoever speaks for the member. */
  @Nullable Heard<NodeStatus> heardOf(Member member) {
    Contact<NodeStatus> contact = find(member);
    return contact == null ? null : contact.heard();
  }

  /** The last answer of every node and of the other master. */
  List<Heard<?>> allHeard() {
    List<Heard<?>> all = new ArrayList<>();
    for (Contact<NodeStatus> contact : nodes.values()) {
      if (contact.heard() != null) {
        all.add(contact.heard());
      }
    }
    Heard<MasterStatus> other = peerHeard();
    if (other != null) {
      all.add(other);
    }
    return all;
  }
}
