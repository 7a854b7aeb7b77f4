package io.ringcache.master.membership;

import io.ringcache.common.probe.DiskStatus;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.master.coordinator.Routing;
import io.ringcache.master.membership.ClusterReport.MasterLine;
import io.ringcache.master.membership.ClusterReport.NodeLine;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts a master's situation into words and figures, for clients and for operators. */
final class Reporter {
  private static final NodeStatus.Figures NO_FIGURES =
      new NodeStatus.Figures(0, 0, 0, 0, 0, "", List.of(), 0, 0, null);

  private final Address address;
  private final Situation at;
  private final Admission admission;
  private final Election election;
  private long servableMillis;
  private boolean wasWhole;

  Reporter(Address address, Situation at, Admission admission, Election election) {
    this.address = address;
    this.at = at;
    this.admission = admission;
    this.election = election;
    this.servableMillis = at.nowMillis();
  }

  Routing routing(@Nullable Placement placement) {
    long nowMillis = at.nowMillis();
    if (placement != null
        && at.lease().isHeld(nowMillis)
        && !placement.view().voters().stream().allMatch(at.roster()::misses)) {
      servableMillis = nowMillis;
      wasWhole = wasWhole || placement.groups().stream().allMatch(this::isReadable);
    }
    return new Routing(
        placement, at.lease().endMillis(), at.lease().writesFromMillis(), trouble(), isHopeless());
  }

  ClusterReport report(Routing routing) {
    Placement placement = routing.placement();
    List<NodeLine> nodes = new ArrayList<>();
    String status = ClusterReport.UNAVAILABLE;
    boolean ready = false;
    if (placement != null) {
      placement.view().members().forEach(member -> nodes.add(lineOf(member, placement)));
      if (isServing()) {
        status = statusOf(placement);
        // Once it has served everything, a master stays ready for the keys that it still can.
        ready = wasWhole && placement.groups().stream().anyMatch(this::isReadable);
      }
    }
    nodes.addAll(absentSeeds());
    return new ClusterReport(
        status,
        placement == null ? 0 : placement.view().epoch(),
        role(),
        ready,
        placement == null
            ? at.settings().replicationFactor()
            : placement.view().serving().replicationFactor(),
        nodes.stream().filter(NodeLine::alive).mapToDouble(NodeLine::progress).min().orElse(0),
        masters(),
        nodes,
        problems());
  }

  List<String> problems() {
    List<String> problems = new ArrayList<>();
    if (at.nowMillis() - servableMillis > at.timing().patienceMillis()) {
      problems.add(at.lease().isHeld(at.nowMillis()) ? "no node answers" : trouble());
    }
    if (at.isQuorumWaived() && at.voter().view() != null) {
      problems.add("serving without a quorum: reads may be stale");
    }
    MasterStatus peer = at.roster().peerNow();
    if (peer != null && !Planner.agrees(peer, at.settings())) {
      problems.add(
          ("the masters disagree on REPLICATION_FACTOR (%d here, %d at %s) or VIRTUAL_NODES (%d"
                  + " here, %d there); the ring stays as it is until they agree")
              .formatted(
                  at.settings().replicationFactor(),
                  peer.outlook().replicationFactor(),
                  peer.address(),
                  at.settings().virtualNodes(),
                  peer.outlook().virtualNodes()));
    }
    admission.strangers().stream().map(admission::objectionTo).forEach(problems::add);
    for (Contact<NodeStatus> node : at.roster().nodes()) {
      NodeStatus status = node.current();
      if (status != null && !status.figures().diskProblem().isEmpty()) {
        problems.add("node " + status.id() + " cannot save: " + status.figures().diskProblem());
      }
      if (status != null && status.figures().diskStatus().state().equals(DiskStatus.SLOW)) {
        problems.add("node " + status.id() + " has a slow disk");
      }
      if (status != null && !status.figures().unreachableSources().isEmpty()) {
        problems.add(
            "node %s cannot catch up: it has no link to %s"
                .formatted(status.id(), String.join(", ", status.figures().unreachableSources())));
      }
    }
    return problems.stream().filter(problem -> !problem.isEmpty()).distinct().toList();
  }

  private boolean isHopeless() {
    long unservableMillis = at.nowMillis() - servableMillis;
    // With no node at all, only one that is just restarting is worth waiting for.
    return unservableMillis
        > (at.roster().allNodesFail() ? at.timing().leaseMillis() : at.timing().patienceMillis());
  }

  private boolean isServing() {
    return at.recovery().isComplete() && at.lease().wasJustHeld(at.nowMillis());
  }

  private String trouble() {
    View view = at.voter().view();
    if (view == null) {
      return "no node has joined yet";
    }
    if (at.recovery().isComplete()) {
      return "no quorum: this master needs the other master, or most of the nodes";
    }
    return view.voters().stream()
        .filter(voter -> at.roster().heardOf(voter) == null)
        .map(voter -> voter.id() + " at " + voter.address())
        .collect(
            Collectors.joining(", ", "no quorum to learn the newest view from; missing: ", ""));
  }

  private String role() {
    MasterStatus peer = at.roster().peerNow();
    Contact<MasterStatus> contact = at.roster().peer();
    boolean primary;
    if (contact == null) {
      primary = at.settings().prefersPrimary() || election.role() == Role.PRIMARY;
    } else if (at.voter().view() == null) {
      // Until there is a cluster to be primary of, the roles are the configured ones.
      boolean peerLeads = peer == null ? contact.failures() == 0 : peer.vote().holds() != null;
      primary = at.settings().prefersPrimary() && !peerLeads;
    } else {
      primary = election.role() == Role.PRIMARY && at.lease().wasJustHeld(at.nowMillis());
    }
    return primary ? "primary" : "standby";
  }

  private List<MasterLine> masters() {
    MasterLine self = new MasterLine(address, role(), at.settings().zone());
    Contact<MasterStatus> contact = at.roster().peer();
    if (contact == null) {
      return List.of(self);
    }
    MasterStatus peer = contact.current();
    String role =
        peer == null
            ? "unreachable"
            : peer.outlook().role() == Role.PRIMARY ? "primary" : "standby";
    return List.of(self, new MasterLine(contact.address(), role, peer == null ? "" : peer.zone()));
  }

  private String statusOf(Placement placement) {
    View view = placement.view();
    if (!placement.groups().stream().allMatch(this::isReadable)) {
      return ClusterReport.UNAVAILABLE;
    }
    boolean copiesMissing =
        view.members().stream()
            .anyMatch(member -> view.target().contains(member.id()) && !isAlive(member));
    if (copiesMissing) {
      return ClusterReport.DEGRADED;
    }
    boolean moving =
        !view.serving().equals(view.target())
            || view.members().stream().anyMatch(member -> member.health() == Health.SYNCING)
            || !at.lease().allowsWrites(at.nowMillis());
    return moving ? ClusterReport.REBALANCING : ClusterReport.HEALTHY;
  }

  private boolean isReadable(Owners owners) {
    return owners.readers().stream().anyMatch(this::isAlive);
  }

  private boolean isAlive(Member member) {
    return !member.down() && !at.roster().misses(member);
  }

  private NodeLine lineOf(Member member, Placement placement) {
    View view = placement.view();
    NodeStatus status = at.roster().statusOf(member);
    NodeStatus.Figures figures = status == null ? NO_FIGURES : status.figures();
    String state;
    if (!isAlive(member)) {
      state = "down";
    } else if (!view.target().contains(member.id())) {
      state = "draining";
    } else if (!view.serving().contains(member.id())) {
      state = "joining";
    } else {
      state = member.up() ? "up" : "syncing";
    }
    return new NodeLine(
        member.id(),
        member.address(),
        member.zone(),
        state,
        rounded(placement.arcsReadFrom(member).share()),
        rounded(figures.syncProgress()),
        figures.entries(),
        figures.usedBytes(),
        figures.maxBytes(),
        figures.hits(),
        figures.misses(),
        figures.diskStatus().usedBytes(),
        figures.diskStatus().maxBytes(),
        figures.diskStatus().state());
  }

  private List<NodeLine> absentSeeds() {
    View view = at.voter().view();
    Set<Address> accounted = new HashSet<>();
    if (view != null) {
      view.members().forEach(member -> accounted.add(member.address()));
      view.removed().forEach(node -> accounted.add(node.address()));
      at.roster().nodes().stream()
          .filter(node -> node.heard() != null)
          .forEach(node -> accounted.add(node.address()));
    }
    return at.roster().seeds().stream()
        .filter(seed -> !accounted.contains(seed))
        .map(seed -> new NodeLine("", seed, "", "down", 0, 0, 0, 0, 0, 0, 0, 0, 0, DiskStatus.OK))
        .toList();
  }

  private static double rounded(double fraction) {
    return Math.round(fraction * 1000) / 1000.0;
  }
}
