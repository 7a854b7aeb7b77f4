package io.ringcache.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@ExtendWith(QuietLogs.class)
class ZonesTest {
  @ParameterizedTest
  @CsvSource({"2, 4, zone0", "2, 4, zone1", "3, 6, zone0", "3, 6, zone2"})
  void aWholeZoneIsLostAndNoKeyWithIt(int zones, int nodes, String lost) {
    Script script = new Script(shape(zones, nodes));
    List<String> keys = script.fill(100);

    script.cluster.nodes.stream().filter(node -> node.zone.equals(lost)).forEach(Host::crash);
    if (zones > 2) {
      script.cluster.masters.stream()
          .filter(it -> it.settings().zone().equals(lost))
          .forEach(Host::crash);
    }

    script.assertAllRead(keys);
    script.put("after", "after");
  }

  @Test
  void readsStayInTheMastersZoneWhileItHasACopy() {
    Script script = new Script(shape(2, 4));
    List<String> keys = script.fill(100);
    String own = script.master().settings().zone();

    script.assertAllRead(keys);

    Map<Boolean, Long> hitsByOwnZone =
        script.cluster.nodes.stream()
            .collect(
                Collectors.partitioningBy(
                    node -> node.zone.equals(own),
                    Collectors.summingLong(node -> node.agent().replica().hits())));
    assertThat(hitsByOwnZone).isEqualTo(Map.of(true, 100L, false, 0L));
  }

  private static Shape shape(int zones, int nodes) {
    return Script.shape(2, nodes).withZones(zones);
  }
}
