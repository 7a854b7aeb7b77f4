package io.ringcache.master.control.reporting;

import io.ringcache.common.probe.DiskStatus;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.probe.UseStats;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Loss;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.master.control.admission.NodeAdmission;
import io.ringcache.master.control.agreement.Election;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.probing.MasterStatus;
import io.ringcache.master.control.probing.ProbeTarget;
import io.ringcache.master.control.probing.Role;
import io.ringcache.master.control.reporting.ClusterReport.MasterLine;
import io.ringcache.master.control.reporting.ClusterReport.NodeLine;
import io.ringcache.master.control.routing.RoutingPublisher;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.DoubleSupplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts what a master knows into words and figures, for clients and for operators. */
public final class ClusterReporter {
  private static final NodeStatus.NodeStats NO_STATS =
      new NodeStatus.NodeStats(
          0, 0, 0, 0, 0, "", List.of(), 0, 0, DiskStatus.withoutTier(""), null);

  /** For how long a loss is a problem. It stays in the report after that. */
  private static final long LOSS_NOTICE_MILLIS = 300_000;

  private final RoutingPublisher publisher;
  private final MembershipState state;
  private final NodeAdmission admission;
  private final Election election;
  private final DoubleSupplier hotKeyHits;
  private boolean wasWhole;
  private String refusal = "";
  private long refusedMillis;

  public ClusterReporter(
      RoutingPublisher publisher,
      MembershipState state,
      NodeAdmission admission,
      Election election,
      DoubleSupplier hotKeyHits) {
    this.publisher = publisher;
    this.state = state;
    this.admission = admission;
    this.election = election;
    this.hotKeyHits = hotKeyHits;
  }

  /** To be called at every step, as readiness depends on what has been. */
  public void observe() {
    Placement placement = publisher.placement();
    if (!wasWhole
        && placement != null
        && publisher.unservableMillis() == 0
        && isServing(placement)) {
      wasWhole = placement.groups().stream().allMatch(owners -> isServed(placement, owners));
    }
  }

  /** Notes that a master was refused, or that this one would be. */
  public void refused(String why) {
    refusal = why;
    refusedMillis = state.nowMillis();
  }

  public ClusterReport report() {
    Placement placement = publisher.placement();
    View view = placement == null ? null : placement.view();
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
    UseSummary use = useUnder(view);
    return new ClusterReport(
        status,
        view == null ? 0 : view.epoch(),
        role(),
        ready,
        view == null ? state.settings().replicationFactor() : view.serving().replicationFactor(),
        nodes.stream().filter(NodeLine::alive).mapToDouble(NodeLine::progress).min().orElse(0),
        masters(),
        nodes,
        problems(),
        view == null ? 0 : view.level(),
        view == null ? null : view.loss(),
        use.secondCopy(),
        use.sizing());
  }

  private UseSummary useUnder(@Nullable View view) {
    List<UseStats> stats = new ArrayList<>();
    List<Member> voters = view == null ? List.of() : view.voters();
    for (Member member : voters) {
      NodeStatus status = state.roster().statusOf(member);
      UseStats use = status == null ? null : status.stats().use();
      if (use != null) {
        stats.add(use);
      }
    }
    MasterStatus peer = state.roster().peerNow();
    double atMasters = hotKeyHits.getAsDouble() + (peer == null ? 0 : peer.hotKeyHits());
    // They are hits on the keys of all nodes, so they count for the share of those that report.
    return new UseSummary(stats, atMasters * stats.size() / Math.max(1, voters.size()));
  }

  public List<String> problems() {
    List<String> problems = new ArrayList<>();
    Placement placement = publisher.placement();
    boolean listed = placement == null || state.isListedIn(placement.view());
    if (publisher.unservableMillis()
        > (listed ? state.timing().patienceMillis() : state.timing().leaseMillis())) {
      boolean leased = publisher.routing().allowsReadsAt(state.nowMillis());
      problems.add(leased ? "no node answers" : publisher.routing().trouble());
    }
    if (state.millisSince(refusedMillis) < state.timing().patienceMillis()) {
      problems.add(refusal);
    }
    if (placement != null) {
      problems.addAll(problemsOfTheKeys(placement));
    }
    if (state.isQuorumWaived() && state.view() != null) {
      problems.add("serving without a quorum: reads may be stale");
    }
    MasterStatus peer = state.roster().peerNow();
    if (peer != null && !peer.agreesWith(state.settings())) {
      problems.add(
          ("the masters disagree on REPLICATION_FACTOR (%d here, %d at %s) or VIRTUAL_NODES (%d"
                  + " here, %d there); the ring stays as it is until they agree")
              .formatted(
                  state.settings().replicationFactor(),
                  peer.outlook().replicationFactor(),
                  peer.address(),
                  state.settings().virtualNodes(),
                  peer.outlook().virtualNodes()));
    }
    admission.strangers().stream().map(admission::objectionTo).forEach(problems::add);
    for (NodeStatus status : state.roster().answers().toList()) {
      if (!status.stats().diskProblem().isEmpty()) {
        problems.add("node " + status.id() + " cannot save: " + status.stats().diskProblem());
      }
      if (status.stats().disk().state().equals(DiskStatus.SLOW)) {
        problems.add("node " + status.id() + " has a slow disk");
      }
      if (!status.stats().unreachableSources().isEmpty()) {
        problems.add(
            "node %s cannot catch up: it has no link to %s"
                .formatted(status.id(), String.join(", ", status.stats().unreachableSources())));
      }
    }
    return problems.stream().filter(problem -> !problem.isEmpty()).distinct().toList();
  }

  private List<String> problemsOfTheKeys(Placement placement) {
    List<String> problems = new ArrayList<>();
    Loss loss = placement.view().loss();
    if (loss != null
        && Math.abs(state.clock().wallMillis() - loss.atMillis()) < LOSS_NOTICE_MILLIS) {
      problems.add(loss.describe());
    }
    if (publisher.routing().awaitedKeysMiss()) {
      String nodes =
          placement.groups().stream()
              .filter(owners -> owners.source() instanceof Owners.CopySource.Awaited)
              .flatMap(owners -> Owners.lastInSync(owners.serving()).stream())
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
    return state.recovery().isComplete()
        && state.isListedIn(placement.view())
        && state.lease().wasJustHeld(state.nowMillis());
  }

  private String role() {
    MasterStatus peer = state.roster().peerNow();
    ProbeTarget<MasterStatus> target = state.roster().peer();
    boolean primary;
    if (target == null) {
      primary = state.settings().prefersPrimary() || election.role() == Role.PRIMARY;
    } else if (state.view() == null) {
      // Until there is a cluster to be primary of, the roles are the configured ones.
      boolean peerLeads = peer == null ? target.failures() == 0 : peer.vote().holds() != null;
      primary = state.settings().prefersPrimary() && !peerLeads;
    } else {
      primary = election.role() == Role.PRIMARY && state.lease().wasJustHeld(state.nowMillis());
    }
    return primary ? "primary" : "standby";
  }

  private List<MasterLine> masters() {
    MasterLine self = new MasterLine(state.address(), role(), state.settings().zone());
    ProbeTarget<MasterStatus> target = state.roster().peer();
    if (target == null) {
      return List.of(self);
    }
    MasterStatus peer = target.current();
    String role =
        peer == null
            ? "unreachable"
            : peer.outlook().role() == Role.PRIMARY ? "primary" : "standby";
    return List.of(self, new MasterLine(target.address(), role, peer == null ? "" : peer.zone()));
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
            || !state.lease().allowsWrites(state.nowMillis());
    return moving ? ClusterReport.REBALANCING : ClusterReport.HEALTHY;
  }

  /** Keys that miss are served too. A master that was not ready would get no write to end that. */
  private boolean isServed(Placement placement, Owners owners) {
    return owners.readers().stream().anyMatch(this::isAlive)
        || (publisher.routing().awaitedKeysMiss() && placement.isAwaited(owners));
  }

  private boolean isAlive(Member member) {
    return !member.down() && !state.roster().misses(member);
  }

  private NodeLine lineOf(Member member, Placement placement) {
    View view = placement.view();
    NodeStatus status = state.roster().statusOf(member);
    NodeStatus.NodeStats stats = status == null ? NO_STATS : status.stats();

    return new NodeLine(
        member.id(),
        member.address(),
        member.zone(),
        stateOf(member, view),
        rounded(placement.arcsReadFrom(member).share()),
        rounded(progressOf(member, view, stats.syncProgress())),
        stats.entries(),
        stats.usedBytes(),
        stats.maxBytes(),
        stats.hits(),
        stats.misses(),
        stats.disk().usedBytes(),
        stats.disk().maxBytes(),
        stats.disk().state());
  }

  private String stateOf(Member member, View view) {
    if (!isAlive(member)) {
      return "down";
    }
    if (!view.target().contains(member.id())) {
      return "draining";
    }
    if (!view.serving().contains(member.id())) {
      return "joining";
    }
    return member.up() ? "up" : "syncing";
  }

  /** A newcomer goes through its keys twice: to warm up, and to sync. */
  private static double progressOf(Member member, View view, double ofThePass) {
    if (NodeAdmission.healthOnEntry(member.id(), view) != Health.WARMING || member.down()) {
      return ofThePass;
    }
    return member.warming() ? ofThePass / 2 : (1 + ofThePass) / 2;
  }

  private List<NodeLine> absentSeeds() {
    View view = state.view();
    Set<Address> accounted = new HashSet<>();
    if (view != null) {
      view.members().forEach(member -> accounted.add(member.address()));
      view.removed().forEach(node -> accounted.add(node.address()));
      state.roster().nodes().stream()
          .filter(node -> node.heard() != null)
          .forEach(node -> accounted.add(node.address()));
    }
    return state.roster().seeds().stream()
        .filter(seed -> !accounted.contains(seed))
        .map(seed -> new NodeLine("", seed, "", "down", 0, 0, 0, 0, 0, 0, 0, 0, 0, DiskStatus.OK))
        .toList();
  }

  static double rounded(double fraction) {
    return Math.round(fraction * 1000) / 1000.0;
  }
}
