package io.ringcache.master.control.console;

import io.ringcache.common.settings.Address;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/**
 * What one master has seen happen to the cluster: the body of {@code GET /events}.
 *
 * @param sinceMillis when that master started, by its own clock
 * @param events the newest first
 */
record EventHistory(Address master, long sinceMillis, List<Event> events) {
  /** Both masters pick the same one, and it is the one that has seen more. */
  static EventHistory oldest(List<EventHistory> histories) {
    return Collections.min(
        histories,
        Comparator.comparingLong(EventHistory::sinceMillis)
            .thenComparing(it -> it.master().toString()));
  }

  /**
   * One change.
   *
   * @param atMillis cluster time
   * @param level {@code info}, or {@code warning} for a change for the worse
   */
  record Event(long atMillis, long epoch, String level, String text) {}
}
