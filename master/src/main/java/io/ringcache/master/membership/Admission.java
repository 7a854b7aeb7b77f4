package io.ringcache.master.membership;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.text.Printable;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Stamp;
import io.ringcache.common.view.Standing;
import io.ringcache.common.view.View;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Which of the nodes that answer may be members, and as what they enter. */
final class Admission {
  private final Situation at;
  private final Directory directory;
  private final Set<Long> invited = new HashSet<>();

  /** A node that answered, and where. */
  record Applicant(Address address, NodeStatus status) {}

  Admission(Situation at, Directory directory) {
    this.at = at;
    this.directory = directory;
  }

  /** The nodes that answer and that the view does not list as they are, each once. */
  List<Applicant> strangers() {
    View view = at.voter().view();
    Map<Long, Applicant> byBoot = new LinkedHashMap<>();
    for (Contact<NodeStatus> contact : at.roster().nodes()) {
      NodeStatus status = contact.current();
      Member member = status == null || view == null ? null : view.member(status.id());
      if (status != null && (member == null || member.boot() != status.boot())) {
        byBoot.putIfAbsent(status.boot(), new Applicant(contact.address(), status));
      }
    }
    return List.copyOf(byBoot.values());
  }

  /** Why a node cannot be let in, in words for an operator; empty if nothing stands in the way. */
  String objectionTo(Applicant applicant) {
    View view = at.voter().view();
    NodeStatus status = applicant.status();
    Stamp held = status.vote().holds();
    if (view == null || view.enlists(status.boot())) {
      return "";
    }
    String misfit = status.vote().levels().objectionTo(view, "the node at " + applicant.address());
    if (!misfit.isEmpty()) {
      return misfit;
    }
    boolean foreign = held != null && held.cluster() != view.stamp().cluster();
    if (foreign && status.claimed()) {
      return "the node at " + applicant.address() + " belongs to another running cluster";
    }
    // It may be this cluster that is the mistake, founded while the nodes with data were late.
    if (foreign && status.highestVersion() > 0 && !invited.contains(status.boot())) {
      return "the node at "
          + applicant.address()
          + " has the data of another cluster; POST /nodes to add it, which empties it";
    }
    Member member = view.member(status.id());
    if (member != null
        && member.boot() != status.boot()
        && !member.address().equals(applicant.address())
        && at.roster().reaches(member)) {
      return "the nodes at %s and %s both have the ID '%s'; give the second one its own"
          .formatted(member.address(), applicant.address(), Printable.of(status.id()));
    }
    return "";
  }

  /** An operator has asked for this node, whatever it holds. */
  void invite(NodeStatus status) {
    invited.add(status.boot());
  }

  boolean isReady(Applicant applicant) {
    return applicant.status().phase() == NodeStatus.Phase.RUNNING
        && objectionTo(applicant).isEmpty();
  }

  Member enlist(Applicant applicant, Health health, Standing standing) {
    NodeStatus status = applicant.status();
    return new Member(
        status.id(),
        directory.zoneOf(applicant.address(), status),
        applicant.address(),
        status.linkPort(),
        status.boot(),
        status.maxValueBytes(),
        health,
        standing);
  }
}
