package io.ringcache.master.control.admission;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.text.Printable;
import io.ringcache.common.view.Feature;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.SyncHistory;
import io.ringcache.common.view.View;
import io.ringcache.common.view.ViewId;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.probing.ProbeTarget;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Which of the nodes that answer may be members, and as what they enter. */
public final class NodeAdmission {
  private final MembershipState state;
  private final DiscoveredNodes discovered;
  private final Set<Long> invited = new HashSet<>();

  /** A node that answered, and where. */
  public record Applicant(Address address, NodeStatus status) {}

  public NodeAdmission(MembershipState state, DiscoveredNodes discovered) {
    this.state = state;
    this.discovered = discovered;
  }

  /** The nodes that answer and that the view does not list as they are, each once. */
  public List<Applicant> strangers() {
    View view = state.view();
    Map<Long, Applicant> byIncarnation = new LinkedHashMap<>();
    for (ProbeTarget<NodeStatus> target : state.roster().nodes()) {
      NodeStatus status = target.current();
      Member member = status == null || view == null ? null : view.member(status.id());
      if (status != null && (member == null || member.incarnation() != status.incarnation())) {
        byIncarnation.putIfAbsent(status.incarnation(), new Applicant(target.address(), status));
      }
    }
    return List.copyOf(byIncarnation.values());
  }

  /** Why a node cannot be let in, in words for an operator; empty if nothing stands in the way. */
  public String objectionTo(Applicant applicant) {
    View view = state.view();
    NodeStatus status = applicant.status();
    ViewId held = status.vote().holds();
    if (view == null || view.enlists(status.incarnation())) {
      return "";
    }
    String misfit = status.vote().levels().objectionTo(view, "the node at " + applicant.address());
    if (!misfit.isEmpty()) {
      return misfit;
    }
    boolean foreign = held != null && held.cluster() != view.id().cluster();
    if (foreign && status.claimed()) {
      return "the node at " + applicant.address() + " belongs to another running cluster";
    }
    // It may be this cluster that is the mistake, founded while the nodes with data were late.
    if (foreign && status.highestVersion() > 0 && !invited.contains(status.incarnation())) {
      return "the node at "
          + applicant.address()
          + " has the data of another cluster; POST /nodes to add it, which empties it";
    }
    Member member = view.member(status.id());
    if (member != null
        && member.incarnation() != status.incarnation()
        && !member.address().equals(applicant.address())
        && state.roster().reaches(member)) {
      return "the nodes at %s and %s both have the ID '%s'; give the second one its own"
          .formatted(member.address(), applicant.address(), Printable.of(status.id()));
    }
    return "";
  }

  /** An operator has asked for this node, whatever it holds. */
  public void invite(NodeStatus status) {
    invited.add(status.incarnation());
  }

  public boolean isReady(Applicant applicant) {
    return applicant.status().phase() == NodeStatus.Phase.RUNNING
        && objectionTo(applicant).isEmpty();
  }

  public static Health healthOnEntry(String id, @Nullable View view) {
    return view != null && Feature.WARM_UP.isIn(view) && !view.serving().contains(id)
        ? Health.WARMING
        : Health.SYNCING;
  }

  /** The applicant as a member of the next view. */
  public Member enlist(Applicant applicant, SyncHistory history) {
    NodeStatus status = applicant.status();
    return new Member(
        status.id(),
        discovered.zoneOf(applicant.address(), status),
        applicant.address(),
        status.linkPort(),
        status.incarnation(),
        status.maxValueBytes(),
        healthOnEntry(status.id(), state.view()),
        history);
  }
}
