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
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a returning node's copy is worth beside those of the other owners. That matters only for
 * keys with no reader, where {@link Owners#lastInSync} picks the true copy by the last view in
 * which each owner was up.
 *
 * @param members those of the next view, with the failed ones marked down and none back yet
 */
public record ReturningNode(Placement placement, Applicant applicant, Map<String, Member> members) {

  /**
   * A view can list a node as up after it has stopped. No write to its keys is acknowledged under
   * such a view, so the node is as current as one that really ran until then, and an owner that was
   * marked down just before is as current as both. Dating the node back to the last view that it
   * saw brings the latter in. But it must never fall behind an owner that is still away, or the
   * cluster would wait for that one, and in the end give up keys that it has.
   */
  public SyncHistory history() {
    NodeStatus status = applicant.status();
    Member before = before();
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
    Member returned = before().with(Health.SYNCING, history());
    return lastOwnersWith(returned, placement, members::get)
        .flatMap(List::stream)
        .filter(Member::down)
        .distinct()
        .toList();
  }

  /**
   * For each group of keys of which only this member and nodes that are down have every write: all
   * those owners. The other owners are looked up by ID.
   */
  public static Stream<List<Member>> lastOwnersWith(
      Member member, Placement placement, Function<String, @Nullable Member> byId) {
    UnaryOperator<Member> current =
        it -> it.id().equals(member.id()) ? member : requireNonNull(byId.apply(it.id()));
    return placement.groups().stream()
        .map(owners -> owners.serving().stream().map(current).toList())
        .filter(serving -> serving.stream().noneMatch(Member::up))
        .map(Owners::lastInSync)
        .filter(last -> last.contains(member))
        .filter(last -> last.stream().allMatch(it -> it.down() || it.equals(member)));
  }

  private Member before() {
    return requireNonNull(members.get(applicant.status().id()));
  }
}
