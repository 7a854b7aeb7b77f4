package io.ringcache.master.control.console;

import io.ringcache.master.control.console.EventHistory.Event;
import io.ringcache.master.control.reporting.ClusterReport;
import io.ringcache.master.control.reporting.ClusterReport.MasterLine;
import io.ringcache.master.control.reporting.ClusterReport.NodeLine;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongSupplier;

/**
 * Turns successive reports into events, and keeps the latest. Going by reports, and not by views,
 * it also tells of masters and problems, and in the words of {@code /cluster}. Any thread may call.
 */
final class EventRecorder {
  static final int MAX_EVENTS = 200;

  private static final String UNREACHABLE = "unreachable";
  private static final Set<String> BAD_STATES =
      Set.of("down", UNREACHABLE, ClusterReport.DEGRADED, ClusterReport.UNAVAILABLE);

  private final LongSupplier clockMillis;
  private final Deque<Event> events = new ArrayDeque<>();

  /** The last state of each subject, such as {@code Node aux1}. */
  private Map<String, String> states = Map.of();

  private List<String> problems = List.of();

  EventRecorder(LongSupplier clockMillis) {
    this.clockMillis = clockMillis;
  }

  synchronized void note(ClusterReport report) {
    Map<String, String> now = statesIn(report);
    for (String subject : states.keySet()) {
      if (!now.containsKey(subject)) {
        add(report, false, subject + " has left");
      }
    }
    now.forEach(
        (subject, state) -> {
          if (!state.equals(states.get(subject))) {
            add(report, BAD_STATES.contains(state), subject + " is " + state);
          }
        });
    for (String problem : report.problems()) {
      if (!problems.contains(problem)) {
        add(report, true, "Problem: " + problem);
      }
    }
    states = now;
    problems = report.problems();
  }

  /** The newest first. */
  synchronized List<Event> events() {
    return List.copyOf(events);
  }

  /** What has not answered yet, as at every start, has not failed, and is left out. */
  private Map<String, String> statesIn(ClusterReport report) {
    Map<String, String> now = new LinkedHashMap<>();
    for (MasterLine master : report.masters()) {
      now.put("Master " + master.addr(), master.role());
    }
    for (NodeLine node : report.nodes()) {
      if (!node.id().isEmpty()) {
        now.put("Node " + node.id(), node.state());
      }
    }
    now.put("The cluster", report.status());
    now.entrySet()
        .removeIf(it -> BAD_STATES.contains(it.getValue()) && !states.containsKey(it.getKey()));
    return now;
  }

  private void add(ClusterReport report, boolean isBad, String text) {
    if (events.size() == MAX_EVENTS) {
      events.removeLast();
    }
    events.addFirst(
        new Event(clockMillis.getAsLong(), report.epoch(), isBad ? "warning" : "info", text));
  }
}
