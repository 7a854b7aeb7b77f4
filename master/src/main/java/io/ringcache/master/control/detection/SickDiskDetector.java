package io.ringcache.master.control.detection;

import io.ringcache.common.probe.DiskStatus;
import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.View;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.agreement.ViewDraft;
import java.util.List;

/**
 * Takes nodes whose disk tier is slow or has failed out of the cluster, so that they do not hold up
 * the writes that they are part of. Where many disks are sick, the load is the likelier cause, and
 * fewer nodes would make it worse.
 */
public final class SickDiskDetector {
  private final MembershipState state;

  public SickDiskDetector(MembershipState state) {
    this.state = state;
  }

  /** Removes one at a time, and only while most nodes are sound and can hold every copy. */
  public void applyTo(ViewDraft draft) {
    List<Member> members = draft.members();
    long sound = members.stream().filter(member -> member.up() && !isSick(member)).count();
    if (sound >= draft.base().target().replicationFactor()
        && 2 * sound >= members.size()
        && members.stream().noneMatch(member -> draft.isRemoved(member.id()))) {
      members.stream()
          .filter(member -> !member.down() && isSick(member))
          .findFirst()
          .ifPresent(member -> draft.remove(member, false));
    }
  }

  /** Whether the member is on its way out for its disk. It need not serve until it is drained. */
  boolean isDiscarded(Member member, View view) {
    return view.hasRemoved(member.id()) && isSick(member);
  }

  /** A node without a disk tier serves as well as ever when its log fails. */
  private boolean isSick(Member member) {
    NodeStatus status = state.roster().statusFor(member);
    DiskStatus disk = status == null ? null : status.stats().disk();
    return disk != null && disk.maxBytes() > 0 && !disk.state().equals(DiskStatus.OK);
  }
}
