package io.ringcache.master.membership;

import io.ringcache.common.probe.DiskStatus;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Loss;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.master.membership.ClusterReport.MasterLine;
import io.ringcache.master.membership.ClusterReport.NodeLine;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** Puts a master's situation into words and figures, for clients and for operators. */
final class Reporter {
  private static final NodeStatus.Figures NO_FIGURES =
      new NodeStatus.Figures(0, 0, 0, 0, 0, "", List.of(), 0, 0, DiskStatus.withoutTier(""));

  /** For how long a loss is a problem. It stays in the report after that. */
  private static final long LOSS_NOTICE_MILLIS = 300_000;

  private final Dispatch dispatch;
  private final Situation at;
  private final Admission admission;
  private final Election election;
  private boolean wasWhole;
  private String refusal = "";
  private long refusedMillis;

  Reporter(Dispatch dispatch, Situation at, Admission admission, Election election) {
    this.dispatch = dispatch;
    this.at = at;
    this.admission = admission;
    this.election = election;
  }

  /** To be called at every step, as readiness depends on what has been. */
  void observe() {
    Placement placement = dispatch.placement();
    if (!wasWhole
        && placement != null
        && dispatch.unservableMillis() == 0
        && isServing(placement)) {
      wasWhole = placement.groups().stream().allMatch(owners -> isServed(placement, owners));
    }
  }

  /** Notes that a master was refused, or that this one would be. */
  void refused(String why) {
    refusal = why;
    refusedMillis = at.nowMillis();
  }

  ClusterReport report() {
    Placement placement = dispatch.placement();
    List<NodeLine> nodes = new ArrayList<>();
    String status = ClusterReport.UNAVAILABLE;
    boolean ready = false;
    if (placement != null) {
      placement.view().members().forEach(member -> nodes.add(lineOf(member, placement)));
      if (isServing(placement)) {
        status = statusOf(placement);
        // Once it has served everything, a master stays ready for the keys that it still can.
        ready =
            wasWhole && placement.groups().stream().anyMatch(owners -> isServed(placement, owners));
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
        problems(),
        placement == null ? 0 : placement.view().level(),
        placement == null ? null : placement.view().loss());
  }

  List<String> problems() {
    List<String> problems = new ArrayList<>();
    Placement placement = dispatch.placement();
    boolean listed = placement == null || at.isListedIn(placement.view());
    if (dispatch.unservableMillis()
        > (listed ? at.timing().patienceMillis() : at.timing().leaseMillis())) {
      boolean leased = dispatch.routing().allowsReadsAt(at.nowMillis());
      problems.add(leased ? "no node answers" : dispatch.routing().trouble());
    }
    if (at.nowMillis() - refusedMillis < at.timing().patienceMillis()) {
      problems.add(refusal);
    }
    if (placement != null) {
      problems.addAll(problemsOfTheKeys(placement));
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
      if (status != null && status.figures().disk().state().equals(DiskStatus.SLOW)) {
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

  private List<String> problemsOfTheKeys(Placement placement) {
    List<String> problems = new ArrayList<>();
    Loss loss = placement.view().loss();
    if (loss != null && Math.abs(at.clock().wallMillis() - loss.atMillis()) < LOSS_NOTICE_MILLIS) {
      problems.add(loss.describe());
    }
    if (dispatch.routing().awaitedKeysMiss()) {
      String nodes =
          placement.groups().stream()
              .filter(owners -> owners.source() instanceof Owners.Source.Awaited)
              .flatMap(owners -> Owners.lastStanding(owners.serving()).stream())
              .map(Member::id)
              .distinct()
              .sorted()
              .collect(Collectors.joining(", "));
      problems.add(
          "%s of the keys miss while they wait for %s; the first write to one of them ends the wait, and loses them"
              .formatted(Loss.percent(placement.arcsWhere(placement::isAwaited).share()), nodes));
    }
    return problems;
  }

  private boolean isServing(Placement placement) {
    return at.recovery().isComplete()
        && at.isListedIn(placement.view())
        && at.lease().wasJustHeld(at.nowMillis());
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
    MasterLine self = new MasterLine(at.address(), role(), at.settings().zone());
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
    if (!placement.groups().stream().allMatch(owners -> isServed(placement, owners))) {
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
            || view.members().stream().anyMatch(member -> !member.up() && !member.down())
            || !at.lease().allowsWrites(at.nowMillis());
    return moving ? ClusterReport.REBALANCING : ClusterReport.HEALTHY;
  }

  /** Keys that miss are served too. A master that was not ready would get no write to end that. */
  private boolean isServed(Placement placement, Owners owners) {
    return owners.readers().stream().anyMatch(this::isAlive)
        || (dispatch.routing().awaitedKeysMiss() && placement.isAwaited(owners));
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
        rounded(progressOf(member, view, figures.syncProgress())),
        figures.entries(),
        figures.usedBytes(),
        figures.maxBytes(),
        figures.hits(),
        figures.misses(),
        figures.disk().usedBytes(),
        figures.disk().maxBytes(),
        figures.disk().state());
  }

  /** A newcomer goes through its keys twice: to warm up, and to sync. */
  private static double progressOf(Member member, View view, double ofThePass) {
    if (Triage.healthOnEntry(member.id(), view) != Health.WARMING || member.down()) {
      return ofThePass;
    }
    return member.warming() ? ofThePass / 2 : (1 + ofThePass) / 2;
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
