package io.ringcache.cli.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Prometheus's own verdict on its files. */
class PromtoolDockerIT {
  @Test
  void alertsFireWhenTheyShouldAndOnlyThen() {
    assertThat(promtool("test rules monitoring/alerts.test.yml")).contains("SUCCESS");
  }

  @Test
  void everyAlertIsTested() {
    assertThat(Project.text("monitoring/alerts.test.yml"))
        .contains(Project.tree("monitoring/alerts.yml").findValuesAsText("alert"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"monitoring/prometheus.yml", "infrastructure/kubernetes/base/scrape.yml"})
  void theConfigurationIsValid(String file) {
    assertThat(promtool("check config --syntax-only " + file)).contains("SUCCESS");
  }

  private static String promtool(String words) {
    List<String> command = new ArrayList<>(List.of("docker", "run", "--rm", "--network=none"));
    command.addAll(List.of("--volume", Project.ROOT + ":/project:ro", "--workdir=/project"));
    command.addAll(List.of("--entrypoint=promtool", Project.imageOf("prometheus")));
    command.addAll(List.of(words.split(" ")));
    return Project.run(command, Map.of());
  }
}
