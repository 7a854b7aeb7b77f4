package io.ringcache.master.control.console;

import static org.assertj.core.api.Assertions.assertThat;

import io.ringcache.common.http.Json;
import io.ringcache.master.control.console.EventHistory.Event;
import io.ringcache.master.control.reporting.ClusterReport;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class EventRecorderTest {
  private final AtomicLong clock = new AtomicLong();
  private final EventRecorder recorder = new EventRecorder(clock::incrementAndGet);

  @Test
  void eachChangeIsToldOnceAndTheNewestFirst() throws IOException {
    note("healthy", "standby", "up");
    int atStart = recorder.events().size();
    note("degraded", "standby", "down");
    note("degraded", "standby", "down");
    note("healthy", "unreachable", "up", "node a cannot save");
    note("healthy", "unreachable", "", "node a cannot save");

    assertThat(recorder.events().subList(0, recorder.events().size() - atStart))
        .extracting(event -> event.level() + " " + event.text())
        .containsExactly(
            "info Node a has left",
            "warning Problem: node a cannot save",
            "info The cluster is healthy",
            "info Node a is up",
            "warning Master m:2 is unreachable",
            "warning The cluster is degraded",
            "warning Node a is down");
  }

  @Test
  void whatHasNotAnsweredYetRaisesNoWarning() throws IOException {
    note("unavailable", "unreachable", "down");
    note("unavailable", "unreachable", "down");

    assertThat(recorder.events()).isEmpty();
  }

  @Test
  void onlyTheLatestEventsAreKept() throws IOException {
    for (int i = 0; i < EventRecorder.MAX_EVENTS; i++) {
      note("healthy", "standby", "up");
      note("healthy", "standby", "down");
    }

    assertThat(recorder.events())
        .hasSize(EventRecorder.MAX_EVENTS)
        .first()
        .extracting(Event::atMillis)
        .isEqualTo(clock.get());
  }

  /** A report with the master m:2, a seed that never answered and, if it has a state, node a. */
  private void note(String status, String master, String node, String... problems)
      throws IOException {
    Map<String, ?> report =
        Map.of(
            "status",
            status,
            "masters",
            List.of(Map.of("addr", "m:2", "role", master)),
            "nodes",
            List.of(
                Map.of("id", "", "state", "down"),
                Map.of("id", node.isEmpty() ? "" : "a", "state", node)),
            "problems",
            problems);
    recorder.note(Json.MAPPER.readValue(Json.bytes(report), ClusterReport.class));
  }
}
