package io.ringcache.master.control.admission;

import static java.util.Objects.requireNonNull;

import io.ringcache.common.probe.LastStop;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.view.Health;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.SyncHistory;
import io.ringcache.master.control.admission.NodeAdmission.Applicant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a returning node's copy is worth beside those of the other owners. That matters only for
 * keys with no reader, where {@link Owners#lastInSync} picks the true copy by the last view in
 * which each owner was up.
 */
public final class ReturningNode {
  private final Placement placement;
  private final Applicant applicant;
  private final Map<String, Member> members;
  private final Member before;

  /** The members are those of the next view, with the failed ones marked down and none back yet. */
  public ReturningNode(Placement placement, Applicant applicant, Map<String, Member> members) {
    this.placement = placement;
    this.applicant = applicant;
    this.members = members;
    this.before = requireNonNull(members.get(applicant.status().id()));
  }

  public Applicant applicant() {
    return applicant;
  }

  /**
   * A view can list a node as up after it has stopped. No write to its keys is acknowledged under
   * such a view, so the node is as current as one that really ran until then, and an owner that was
   * marked down just before is as current as both. Dating the node back to the last view that it
   * saw brings the latter in. But it must never fall behind an owner that is still away, or the
   * cluster would wait for that one, and in the end give up keys that it has.
   */
  public SyncHistory history() {
    NodeStatus status = applicant.status();
    SyncHistory old = before.history();
    boolean restarted = before.incarnation() != status.incarnation();
    boolean intact = old.intact() && (!restarted || status.syncedEpoch() >= old.syncedEpoch());
    boolean wouldFallBehind =
        members.values().stream()
            .anyMatch(
                it ->
                    !it.equals(before)
                        && !it.up()
                        && it.history().upUntilEpoch() > status.epochAtStart());
    return new SyncHistory(
        restarted && intact && !wouldFallBehind
            ? Math.min(old.upUntilEpoch(), status.epochAtStart())
            : old.upUntilEpoch(),
        old.syncedEpoch(),
        intact,
        status.lastStop() == LastStop.CLEAN ? SyncHistory.WHOLE : status.highestVersion());
  }

  /**
   * The owners that are down and may have writes which this node lost in a crash. Were it let in
   * before them, its copy would become the true one, and theirs be thrown away.
   */
  public List<Member> betterOwners() {
    if (applicant.status().lastStop() != LastStop.CRASH) {
      return List.of();
    }
    Member returned = before.with(Health.SYNCING, history());
    Set<Member> better = new LinkedHashSet<>();
    for (Owners owners : placement.groups()) {
      List<Member> serving =
          owners.serving().stream()
              .map(
                  it ->
                      it.id().equals(returned.id())
                          ? returned
                          : requireNonNull(members.get(it.id())))
              .toList();
      List<Member> trusted = Owners.lastInSync(serving);
      if (serving.stream().noneMatch(Member::up)
          && trusted.contains(returned)
          && trusted.stream().allMatch(it -> it.down() || it.equals(returned))) {
        trusted.stream().filter(Member::down).forEach(better::add);
      }
    }
    return List.copyOf(better);
  }
}
