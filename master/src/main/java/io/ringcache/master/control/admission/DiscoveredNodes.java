package io.ringcache.master.control.admission;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import io.ringcache.master.control.agreement.MembershipState;
import io.ringcache.master.control.agreement.ViewDraft;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * What discovery lists. Listed addresses are probed, and join like any node that answers. A member
 * that was listed and no longer is, for REPLACE_AFTER, is drained: a shorter absence is a restart.
 */
public final class DiscoveredNodes {
  private final MembershipState state;
  private Map<Address, String> zones = Map.of();

  /** For each node ID, when it was last listed. */
  private final Map<String, Long> listedMillis = new HashMap<>();

  private long answeredMillis;

  public DiscoveredNodes(MembershipState state) {
    this.state = state;
  }

  public void update(Map<Address, String> listed) {
    // An empty answer is far likelier a fault of the source than the end of the cluster.
    if (!listed.isEmpty()) {
      noteListed();
      zones = Map.copyOf(listed);
      answeredMillis = state.nowMillis();
      state.roster().setDiscovered(List.copyOf(listed.keySet()), state.nowMillis());
    }
  }

  /** The node's own zone, or else the one it is listed with. */
  String zoneOf(Address address, NodeStatus status) {
    return status.zone().isEmpty() ? zones.getOrDefault(address, "") : status.zone();
  }

  public void applyTo(ViewDraft draft) {
    if (zones.isEmpty()) {
      return;
    }
    Set<String> listed = noteListed();
    listed.forEach(draft::relist);
    listedMillis.keySet().removeIf(id -> draft.member(id) == null);
    for (Member member : draft.members()) {
      Long lastMillis = listedMillis.get(member.id());
      boolean silentButListed =
          zones.containsKey(member.address()) && state.roster().statusAt(member.address()) == null;
      boolean absent = !listed.contains(member.id()) && !silentButListed;
      // Only answers count as time, so that a source which stops answering removes nobody.
      boolean delisted =
          lastMillis != null && answeredMillis - lastMillis >= state.timing().replaceAfterMillis();
      if (absent && member.down()) {
        draft.forgetIfReplaced(member);
      } else if (absent && delisted && !draft.isLast(member)) {
        draft.remove(member, true);
      }
    }
  }

  private Set<String> noteListed() {
    Set<String> ids = new TreeSet<>();
    for (Address address : zones.keySet()) {
      NodeStatus status = state.roster().statusAt(address);
      if (status != null) {
        ids.add(status.id());
        listedMillis.put(status.id(), state.nowMillis());
      }
    }
    return ids;
  }
}
