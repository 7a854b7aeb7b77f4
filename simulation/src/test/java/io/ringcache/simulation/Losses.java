package io.ringcache.simulation;

import io.ringcache.common.entry.Bytes;
import io.ringcache.common.view.Member;
import io.ringcache.common.view.Owners;
import io.ringcache.common.view.Placement;
import io.ringcache.common.view.View;
import io.ringcache.simulation.history.Exemption;
import io.ringcache.simulation.history.History;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Opens the exemptions that let keys miss or go back, for an episode whose faults are beyond what
 * is promised. They last until the cluster has healed. An episode that asks for none loses nothing.
 */
final class Losses {
  private final History history;

  private final Map<String, History.Window> windows = new LinkedHashMap<>();
  private boolean mayAwait;
  private boolean mayGiveUp;
  private final World world;
  private View newest;

  /** For each incarnation that the newest view has as down, since when. */
  private final Map<Long, Long> downSinceMillis = new HashMap<>();

  Losses(Cluster cluster, History history) {
    this.history = history;
    this.world = cluster.world;

    cluster.onView = this::note;
  }

  /**
   * Every copy of some keys may be away for REPLACE_AFTER. Only keys that some view has no reader
   * for are exempted.
   */
  void allowAbsence(boolean clientsWrite) {
    mayAwait = true;
    mayGiveUp = clientsWrite;
  }

  /** Every current copy of any key may have crashed since the given time. */
  void allowCrash(long sinceMillis) {
    long savedMillis = sinceMillis - NodeHost.SNAPSHOT_MILLIS;
    Workload.KEYS.forEach(
        key ->
            windows.put(
                "crash " + key,
                history.mayGoBack(key, savedMillis, Exemption.CRASH_OF_EVERY_COPY)));
  }

  void close() {
    windows.values().forEach(History.Window::close);
    windows.clear();
    mayAwait = false;
    mayGiveUp = false;
  }

  /** Nodes that go from down to up without catching up show that a later view was never found. */
  private void noteUnseenView(View view) {
    if (newest != null && view.epoch() <= newest.epoch()) {
      return;
    }
    List<Long> revived =
        view.voters().stream()
            .filter(node -> node.up() && downSinceMillis.containsKey(node.incarnation()))
            .map(node -> downSinceMillis.get(node.incarnation()))
            .toList();
    if (2 * revived.size() > view.voters().size()) {
      long sinceMillis = Collections.min(revived);
      Workload.KEYS.forEach(
          key ->
              windows.computeIfAbsent(
                  "unseen " + key,
                  unused -> history.mayGoBack(key, sinceMillis, Exemption.UNSEEN_VIEW)));
    }
    for (Member node : view.members()) {
      if (node.down()) {
        downSinceMillis.putIfAbsent(node.incarnation(), world.nowMillis());
      } else {
        downSinceMillis.remove(node.incarnation());
      }
    }
    newest = view;
  }

  private void note(View view) {
    noteUnseenView(view);
    if (!mayAwait || view.members().stream().allMatch(Member::up)) {
      return;
    }
    Placement placement = new Placement(view, null);
    for (String key : Workload.KEYS) {
      Owners owners = placement.ownersOf(Bytes.utf8(key));
      if (owners.readers().isEmpty()) {
        open(key, Exemption.AWAITED_KEYS);
      }
      if (mayGiveUp && owners.source() instanceof Owners.CopySource.Lost) {
        open(key, Exemption.GIVEN_UP_KEYS);
      }
    }
  }

  private void open(String key, Exemption why) {
    windows.computeIfAbsent(why + " " + key, unused -> history.mayMiss(key, why));
  }
}
