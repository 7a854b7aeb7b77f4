package io.ringcache.common.view;

import com.fasterxml.jackson.annotation.JsonProperty;
import io.ringcache.common.ring.Layout;
import io.ringcache.common.settings.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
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
 * @param masters the one or two masters that may serve, by where nodes can reach them
 * @param level the {@linkplain FeatureLevels feature level}, which never falls
 * @param formerMasters the masters of the view before, who are part of its quorum
 * @param formerLayoutEpoch the layout before this one, or 0 if that is not known
 * @param overlaps whether requests may go on under the view of the epoch before, until the nodes
 *     are told to stop. That is so for planned changes, which take no owner out of service.
 * @param loss the last time that keys were given up, if ever
 */
public record View(
    @JsonProperty("stamp") ViewId id,
    long layoutEpoch,
    long flushEpoch,
    List<Member> members,
    Layout serving,
    Layout target,
    List<Member> formerVoters,
    List<Removed> removed,
    List<Address> masters,
    int level,
    List<Address> formerMasters,
    long formerLayoutEpoch,
    boolean overlaps,
    @Nullable Loss loss) {

  /** Release 0.1.0 drops the last five fields from a view that it relays or saves. */
  public View {
    level = Math.max(1, level);
    formerMasters = Objects.requireNonNullElse(formerMasters, masters);
  }

  /** The first view of a cluster. */
  public static View founding(
      ViewId id, List<Member> members, Layout layout, List<Address> masters) {
    return new View(
        id,
        id.epoch(),
        0,
        members,
        layout,
        layout,
        List.of(),
        List.of(),
        masters,
        1,
        masters,
        0,
        false,
        null);
  }

  /** A node that was taken out. One that discovery delisted is back once it is listed again. */
  public record Removed(String id, Address address, boolean delisted) {}

  public long epoch() {
    return id.epoch();
  }

  public @Nullable Member member(String id) {
    for (Member member : members) {
      if (member.id().equals(id)) {
        return member;
      }
    }
    return null;
  }

  /** Whether this incarnation of a node takes part in reads or writes. */
  public boolean enlists(long incarnation) {
    return members.stream()
        .anyMatch(member -> member.incarnation() == incarnation && !member.down());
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
