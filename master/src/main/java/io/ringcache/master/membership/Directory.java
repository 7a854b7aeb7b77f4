package io.ringcache.master.membership;

import io.ringcache.common.probe.NodeStatus;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.Member;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * What discovery lists. Listed addresses are probed, and join like any node that answers. A member
 * that was listed and no longer is, for REPLACE_AFTER, is drained: a shorter absence is a restart.
 */
final class Directory {
  private final Situation at;
  private Map<Address, String> zones = Map.of();

  /** For each node ID, when it was last listed. */
  private final Map<String, Long> listedMillis = new HashMap<>();

  private long answeredMillis;

  Directory(Situation at) {
    this.at = at;
  }

  void update(Map<Address, String> listed) {
    // An empty answer is far likelier a fault of the directory than the end of the cluster.
    if (!listed.isEmpty()) {
      noteListed();
      zones = Map.copyOf(listed);
      answeredMillis = at.nowMillis();
      at.roster().setDiscovered(List.copyOf(listed.keySet()), at.nowMillis());
    }
  }

  /** The node's own zone, or else the one it is listed with. */
  String zoneOf(Address address, NodeStatus status) {
    return status.zone().isEmpty() ? zones.getOrDefault(address, "") : status.zone();
  }

  void applyTo(Draft draft) {
    if (zones.isEmpty()) {
      return;
    }
    Set<String> listed = noteListed();
    listed.forEach(draft::relist);
    listedMillis.keySet().removeIf(id -> draft.member(id) == null);
    for (Member member : draft.members()) {
      Long lastMillis = listedMillis.get(member.id());
      boolean silentButListed =
          zones.containsKey(member.address()) && at.roster().statusAt(member.address()) == null;
      boolean absent = !listed.contains(member.id()) && !silentButListed;
      // Only answers count as time, so that a directory which stops answering removes nobody.
      boolean delisted =
          lastMillis != null && answeredMillis - lastMillis >= at.timing().replaceAfterMillis();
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
      NodeStatus status = at.roster().statusAt(address);
      if (status != null) {
        ids.add(status.id());
        listedMillis.put(status.id(), at.nowMillis());
      }
    }
    return ids;
  }
}
