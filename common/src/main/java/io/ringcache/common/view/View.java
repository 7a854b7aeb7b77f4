package io.ringcache.common.view;

import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The whole state of a cluster's membership. The primary makes views, and nodes keep them on disk.
 *
 * @param layoutEpoch the last epoch that changed what some node has to copy
 * @param flushEpoch the last epoch that deleted every key, or 0
 * @param serving the ring that reads go by
 * @param target the ring being moved to; writes go by both
 * @param formerVoters the voters of the view before, whose quorum must accept this one too
 * @param removed nodes that were taken out, which stay out until they are added again
 * @param masters where nodes can reach the masters
 */
public record View(
    Stamp stamp,
    long layoutEpoch,
    long flushEpoch,
    List<Member> members,
    Layout serving,
    Layout target,
    List<Member> formerVoters,
    List<Removed> removed,
    List<Address> masters) {

  /** A node that was taken out. One that discovery delisted is back once it is listed again. */
  public record Removed(String id, Address address, boolean delisted) {}

  public long epoch() {
    return stamp.epoch();
  }

  public @Nullable Member member(String id) {
    for (Member member : members) {
      if (member.id().equals(id)) {
        return member;
      }
    }
    return null;
  }

  /** Whether this very run of a node takes part in reads or writes. */
  public boolean enlists(long boot) {
    return members.stream().anyMatch(member -> member.boot() == boot && !member.down());
  }

  public List<Member> voters() {
    List<Member> voters = new ArrayList<>(members);
    voters.removeIf(Member::down);
    return voters;
  }

  public boolean hasRemoved(String id) {
    return removed.stream().anyMatch(node -> node.id().equals(id));
  }
}
