package io.ringcache.common.probe;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ringcache.common.http.Json;
import io.ringcache.common.settings.Address;
import io.ringcache.common.view.FeatureLevels;
import io.ringcache.common.view.View;
import io.ringcache.common.view.Views;
import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ProbeTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void theFirstReleaseIsShownOnlyViewsOfItsLevel(int level) throws IOException {
    ObjectNode tree = Json.MAPPER.valueToTree(Views.view(1000));
    View view = Json.MAPPER.treeToValue(tree.put("level", level), View.class);
    Probe probe =
        new Probe(
            1,
            new Address("master", 1),
            true,
            view.id(),
            true,
            view,
            0,
            2500,
            null,
            false,
            FeatureLevels.CURRENT);

    byte[] json = Json.bytes(probe);

    assertThat(Json.MAPPER.readTree(json).hasNonNull("view")).isEqualTo(level == 1);
    assertThat(Json.MAPPER.readValue(json, Probe.class)).isEqualTo(probe);
  }
}
